#include "file/file.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>

namespace smi {
namespace {

template <class Call>
auto retried(const Call& call) {
  for (;;) {
    const auto result = call();
    if (result >= 0) return result;
    if (errno != EINTR) throw std::system_error(errno, std::generic_category());
  }
}

struct stat statusOf(int descriptor) {
  struct stat status {};
  retried([&] { return fstat(descriptor, &status); });
  return status;
}

}  // namespace

File::File(int descriptor) : descriptor_(retried([&] { return fcntl(descriptor, F_DUPFD_CLOEXEC, 0); })) {}

File::~File() { close(descriptor_); }

uint64_t File::size() const { return static_cast<uint64_t>(statusOf(descriptor_).st_size); }

std::string File::identity() const {
  const struct stat status = statusOf(descriptor_);
  return std::to_string(status.st_dev) + ":" + std::to_string(status.st_ino);
}

void File::read(uint64_t offset, std::span<uint8_t> into) const {
  for (size_t done = 0; done < into.size();) {
    const ssize_t count =
        retried([&] { return pread(descriptor_, &into[done], into.size() - done, static_cast<off_t>(offset + done)); });
    checkFile(count > 0, "it was cut short while being read");
    done += static_cast<size_t>(count);
  }
}

void File::write(uint64_t offset, ByteSpan bytes) const {
  for (size_t done = 0; done < bytes.size();)
    done += static_cast<size_t>(retried(
        [&] { return pwrite(descriptor_, &bytes[done], bytes.size() - done, static_cast<off_t>(offset + done)); }));
}

}  // namespace smi
