#include "file/reader.hpp"
#include "handle.hpp"

namespace smi::binding {
namespace {

std::shared_ptr<const Source> sourceFrom(const Napi::Value& value) {
  if (value.IsNumber()) return std::make_shared<const File>(value.As<Napi::Number>().Int32Value());
  return std::make_shared<const MemorySource>(bytesFrom(value));
}

Napi::Value open(const Call& call) {
  auto work = [source = sourceFrom(call[0]), threads = numberFrom(call[1])](const Cancellation& cancellation) {
    return openIndex(*source, {threads, cancellation});
  };
  return dispatch(call[2], std::move(work), [](Napi::Env env, OpenedIndex opened) {
    Napi::Object result = Napi::Object::New(env);
    result.Set("catalogue", toBuffer(env, opened.catalogue.data(), opened.catalogue.size()));
    result.Set("handle", toIndexHandle(env, std::move(opened.parts)));
    return result;
  });
}

Napi::Value newWriter(const Call& call) {
  return Handle::wrap(call.Env(), std::make_shared<IndexWriter>(call[0].As<Napi::Number>().Int32Value()));
}

Napi::Value writeShards(const Call& call) {
  const auto work = [writer = objectFrom<IndexWriter>(call[0]),
                     parts = objectFrom<const Parts>(call[1])](const Cancellation& cancellation) {
    for (const Part& part : *parts) {
      cancellation.poll();
      writer->add(*part.shard);
    }
    return true;
  };
  return dispatch(call[2], work, toNothing);
}

Napi::Value finishFile(const Call& call) {
  const ByteSpan bytes = bytesFrom(call[1]);
  auto work = [writer = objectFrom<IndexWriter>(call[0]),
               catalogue = Bytes(bytes.begin(), bytes.end())](const Cancellation&) {
    writer->finish(catalogue);
    return true;
  };
  return dispatch(call[2], std::move(work), toNothing);
}

}  // namespace

void exposeFiles(Napi::Object exports) {
  expose<open>(exports, "open");
  expose<newWriter>(exports, "newWriter");
  expose<writeShards>(exports, "writeShards");
  expose<finishFile>(exports, "finishFile");
}

}  // namespace smi::binding
