cmake_minimum_required(VERSION 3.18)
project(order_preserving_index LANGUAGES CXX)

set(SMI_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined or thread")
option(SMI_NATIVE_TESTS "Build the programs in test/native" OFF)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()

# No -march: the kernels are chosen at run time. No contraction: a decimal must round the same way on every machine.
add_compile_options(-Wall -Wextra -ffp-contract=off -fno-math-errno)
if(APPLE)
  # Its linker has no --wrap. See native/binding/lasting_statics.cpp.
  add_compile_options(-fno-c++-static-destructors)
endif()
if(SMI_SANITIZE)
  # GCC compiles instrumented code twice as fast at -Og as at -O1.
  add_compile_options(-fsanitize=${SMI_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer -Og -g1)
  add_compile_definitions(SMI_SANITIZED _GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=${SMI_SANITIZE})
endif()

find_package(Threads REQUIRED)

file(GLOB_RECURSE core_sources CONFIGURE_DEPENDS native/core/*.cpp)
add_library(smi_core STATIC ${core_sources})
target_include_directories(smi_core PUBLIC native/core)
target_include_directories(smi_core SYSTEM PRIVATE deps/sdsl-lite/include)
target_link_libraries(smi_core PUBLIC Threads::Threads)

# cmake-js defines CMAKE_JS_INC. Without it, only the core is built.
if(CMAKE_JS_INC)
  file(GLOB binding_sources CONFIGURE_DEPENDS native/binding/*.cpp)
  add_library(smi MODULE ${binding_sources})
  set_target_properties(smi PROPERTIES PREFIX "" SUFFIX ".node")
  # As one translation unit, the binding compiles node-addon-api's templates only once.
  set_target_properties(smi PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  target_include_directories(smi SYSTEM PRIVATE ${CMAKE_JS_INC})
  target_compile_definitions(smi PRIVATE NAPI_VERSION=8 NAPI_CPP_EXCEPTIONS NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS)
  target_link_libraries(smi PRIVATE smi_core)
  if(APPLE)
    target_link_options(smi PRIVATE -undefined dynamic_lookup)
  else()
    # Node unloads an addon with the last worker that used it, while our threads may still be inside.
    target_link_options(smi PRIVATE -Wl,-z,nodelete)
    # See native/binding/lasting_statics.cpp.
    target_link_options(smi PRIVATE -Wl,--wrap=__cxa_atexit)
  endif()
endif()

if(SMI_SANITIZE)
  # As one translation unit, the sources share the standard library's templates, which are instrumented only once.
  # A kernel has its own instruction set, and both verifiers have a private class of the same name.
  file(GLOB compiled_alone CONFIGURE_DEPENDS native/core/kernels/*.cpp native/core/kernels/targets/*.cpp
       native/core/search/verify_resident.cpp)
  set_source_files_properties(${compiled_alone} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
  # GCC takes an included source for a header, where a private type in a class would be a fault.
  target_compile_options(smi_core PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
  set_target_properties(smi_core PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
endif()

if(SMI_NATIVE_TESTS)
  add_subdirectory(test/native)
endif()
