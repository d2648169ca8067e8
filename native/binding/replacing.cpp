// The system calls that replacing a file needs and Node lacks. lib/base/native/replacing.ts declares the functions.
#include "replacing.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>
#ifdef __linux__
#include <sys/xattr.h>
#endif

#include <cerrno>
#include <system_error>

#include "handle.hpp"

namespace smi::binding {
namespace {

int checked(int result) {
  if (result < 0) throw std::system_error(errno, std::generic_category());
  return result;
}

int descriptorFrom(const Napi::Value& value) { return value.As<Napi::Number>().Int32Value(); }
std::string pathFrom(const Napi::Value& value) { return value.As<Napi::String>().Utf8Value(); }

// A copy of a descriptor, so that JavaScript may close its own, or end.
class Descriptor {
 public:
  explicit Descriptor(const Napi::Value& value) : number_(checked(fcntl(descriptorFrom(value), F_DUPFD_CLOEXEC, 0))) {}
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;
  ~Descriptor() { close(number_); }

  int number() const { return number_; }

 private:
  int number_;
};

// An exclusive lock on one byte of a folder, which stands for a name in it. Unlike a lock on the file, it lasts through
// a rename and needs no file to exist; unlike a lock file, it leaves nothing behind.
class NameLock {
 public:
  NameLock(const Napi::Value& folder, off_t byte) : folder_(folder), byte_(byte) {}

  // The next byte is the place at the head of the queue. Without it, a busy writer would take the lock again and again
  // before one that waits has looked. `jumps` goes past a rival who has that place and does not move.
  bool tryToTake(bool jumps) {
#ifdef __linux__
    isNext_ = isNext_ || tryByte(byte_ + 1);
    if (!(isNext_ || jumps) || !tryByte(byte_)) return false;
    control(F_OFD_SETLK, F_UNLCK, byte_ + 1);
    return true;
#else
    const int result = flock(folder_.number(), LOCK_EX | LOCK_NB);
    return (result == 0 || errno != EWOULDBLOCK) && checked(result) == 0;
#endif
  }

 private:
#ifdef __linux__
  // A folder cannot be opened for writing, so its locks are shared ones. Each rival takes one and then looks for
  // another's: of two that try at once both may give way, but never neither.
  bool tryByte(off_t byte) const {
    control(F_OFD_SETLK, F_RDLCK, byte);
    if (control(F_OFD_GETLK, F_WRLCK, byte) == F_UNLCK) return true;
    control(F_OFD_SETLK, F_UNLCK, byte);
    return false;
  }

  short control(int command, short type, off_t byte) const {
    struct flock range {};
    range.l_type = type;
    range.l_whence = SEEK_SET;
    range.l_start = byte;
    range.l_len = 1;
    checked(fcntl(folder_.number(), command, &range));
    return range.l_type;
  }
#endif

  Descriptor folder_;
  off_t byte_;
  bool isNext_ = false;
};

Napi::Value newNameLock(const Call& call) {
  return Handle::wrap(call.Env(), std::make_shared<NameLock>(call[0], call[1].As<Napi::Number>().Int64Value()));
}

Napi::Value tryNameLock(const Call& call) {
  return Napi::Boolean::New(call.Env(), objectFrom<NameLock>(call[0])->tryToTake(flagFrom(call[1])));
}

Napi::Value tryFileLock(const Call& call) {
  const int kind = flagFrom(call[1]) ? LOCK_EX : LOCK_SH;
  return Napi::Boolean::New(call.Env(), flock(descriptorFrom(call[0]), kind | LOCK_NB) == 0);
}

Napi::Value nameFile(const Call& call) {
  auto work = [file = std::make_shared<Descriptor>(call[0]), path = pathFrom(call[1])](const Cancellation&) {
    const std::string unnamed = "/proc/self/fd/" + std::to_string(file->number());
    checked(linkat(AT_FDCWD, unnamed.c_str(), AT_FDCWD, path.c_str(), AT_SYMLINK_FOLLOW));
    return true;
  };
  return dispatch(call[2], std::move(work), toNothing);
}

Napi::Value copyAccessList(const Call& call) {
  auto work = [from = pathFrom(call[0]), to = std::make_shared<Descriptor>(call[1])](const Cancellation&) {
#ifdef __linux__
    constexpr const char* kName = "system.posix_acl_access";
    constexpr size_t kLargestAttribute = 65536;
    Bytes list(kLargestAttribute);
    const ssize_t size = getxattr(from.c_str(), kName, list.data(), list.size());
    if (size >= 0) {
      checked(fsetxattr(to->number(), kName, list.data(), static_cast<size_t>(size), 0));
    } else if (errno == ENODATA) {
      // The new file may have inherited one from its folder.
      fremovexattr(to->number(), kName);
    }
#endif
    return true;
  };
  return dispatch(call[2], std::move(work), toNothing);
}

}  // namespace

void exposeReplacing(Napi::Object exports) {
#ifdef O_TMPFILE
  exports.Set("unnamedFileFlag", O_TMPFILE);
#endif
  expose<newNameLock>(exports, "newNameLock");
  expose<tryNameLock>(exports, "tryNameLock");
  expose<tryFileLock>(exports, "tryFileLock");
  expose<nameFile>(exports, "nameFile");
  expose<copyAccessList>(exports, "copyAccessList");
}

}  // namespace smi::binding
