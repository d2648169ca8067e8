// process.exit() does not wait for jobs, so nothing that they use may be destroyed at exit: sdsl's memory monitor, for
// one. The linker sends every registration of a static object's destructor in this addon here, where it is dropped.

// NOLINTNEXTLINE(*-reserved-identifier): the linker chooses the name
extern "C" int __wrap___cxa_atexit(void (*)(void*), void*, void*) { return 0; }
