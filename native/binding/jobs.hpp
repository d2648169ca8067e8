#pragma once

#include <napi.h>

#include <memory>
#include <optional>
#include <unordered_map>

#include "base/error.hpp"
#include "memory_claim.hpp"

namespace smi::binding {

// The exception being handled, as a JavaScript error with a code.
Napi::Error currentError(Napi::Env env);

// Work for another thread. It owns all that it touches and holds no JavaScript value, so it may outlive its caller's
// arrays, its index and its whole environment.
class Job {
 public:
  Job() = default;
  Job(const Job&) = delete;
  Job& operator=(const Job&) = delete;
  virtual ~Job() = default;

  virtual void run() = 0;
  virtual Napi::Value result(Napi::Env env) = 0;

  Cancellation cancellation;
  std::exception_ptr failure;
  double threadMilliseconds = 0;
};

// What the addon keeps for each environment: the main thread's, or a worker's.
class Environment {
 public:
  explicit Environment(Napi::Env env);
  static Environment& of(Napi::Env env) { return *env.GetInstanceData<Environment>(); }

  // `how` is a Background of lib/base/native/binding.ts. Returns a number for cancel.
  uint32_t start(Napi::Env env, const std::shared_ptr<Job>& job, const Napi::Object& how);
  void cancel(uint32_t id);

  // Made by JavaScript's own constructor, which throws where Node-API's would abort the process.
  Napi::Uint8Array newBytes(size_t size) const;

  const std::shared_ptr<MemoryClaim::Shared> claims = std::make_shared<MemoryClaim::Shared>();

 private:
  struct Mailbox;
  struct Running {
    std::shared_ptr<Job> job;
    Napi::FunctionReference done;
  };

  void complete(Napi::Env env, uint32_t id);

  std::shared_ptr<Mailbox> mailbox_;
  std::unordered_map<uint32_t, Running> running_;
  uint32_t lastId_ = 0;
  Napi::FunctionReference bytesConstructor_;
};

// With a Background for `how`, runs work(cancellation) there and returns the job's number. Otherwise runs it at once
// and returns convert(env, its result).
template <class Work, class Convert>
Napi::Value dispatch(const Napi::Value& how, Work work, Convert convert) {
  const Napi::Env env = how.Env();
  if (how.IsUndefined()) return convert(env, work(Cancellation()));

  class Background : public Job {
   public:
    Background(Work work, Convert convert) : work_(std::move(work)), convert_(std::move(convert)) {}

    // What the work holds is freed here, off the event loop, and before JavaScript hears that it has ended.
    void run() override {
      Work work = std::move(*work_);
      work_.reset();
      cancellation.poll();
      result_.emplace(work(cancellation));
    }
    Napi::Value result(Napi::Env env) override { return convert_(env, *std::exchange(result_, std::nullopt)); }

   private:
    std::optional<Work> work_;
    Convert convert_;
    std::optional<std::invoke_result_t<Work&, const Cancellation&>> result_;
  };
  const auto job = std::make_shared<Background>(std::move(work), std::move(convert));
  return Napi::Number::New(env, Environment::of(env).start(env, job, how.As<Napi::Object>()));
}

}  // namespace smi::binding
