#include "handle.hpp"
#include "nearest/nearest_search.hpp"

namespace smi::binding {
namespace {

Napi::Value toFlag(Napi::Env env, bool flag) { return Napi::Boolean::New(env, flag); }

// The options are a NativeNearestOptions of lib/native/binding.ts.
Napi::Value newNearest(const Call& call) {
  const auto given = call[1].As<Napi::Object>();
  const auto number = [&](const char* name) { return given.Get(name).As<Napi::Number>().DoubleValue(); };
  const auto whole = [&](const char* name) { return given.Get(name).As<Napi::Number>().Int64Value(); };
  NearestOptions options{{static_cast<uint64_t>(whole("limit")), number("minScore"), flagFrom(given.Get("overlap"))},
                         {number("minRange"), number("minRelativeRange")},
                         {}};
  if (whole("exclude") >= 0) options.exclude = whole("exclude");
  return Handle::wrap(call.Env(),
                      std::make_shared<NearestSearch>(spanFrom<const int32_t>(call[0], ValueType::Int32), options));
}

Napi::Value nearestInShard(const Call& call) {
  auto work = [search = objectFrom<NearestSearch>(call[0]), part = partFrom(call[1], call[2]),
               strips = stripsFrom(call[3])](const Cancellation& cancellation) {
    return search->searchShard(part, strips, cancellation);
  };
  return dispatch(call[4], std::move(work), toFlag);
}

Napi::Value nearestInValues(const Call& call) {
  const ValueSpan values = valuesFrom(call[1]);
  const auto* bytes = static_cast<const uint8_t*>(values.data);
  auto work = [search = objectFrom<NearestSearch>(call[0]), type = values.type, size = values.size,
               copy = Bytes(bytes, bytes + values.size * byteWidth(values.type)), strips = stripsFrom(call[2]),
               onlyLength = numberFrom(call[3])](const Cancellation& cancellation) {
    return search->searchValues({type, copy.data(), size}, strips, onlyLength, cancellation);
  };
  return dispatch(call[4], std::move(work), toFlag);
}

Napi::Value nearestResults(const Call& call) {
  auto work = [search = objectFrom<NearestSearch>(call[0])](const Cancellation&) { return search->results(); };
  return dispatch(call[1], std::move(work), [](Napi::Env env, const std::vector<double>& numbers) {
    return toBuffer(env, numbers.data(), numbers.size() * sizeof(double));
  });
}

}  // namespace

void exposeNearest(Napi::Object exports) {
  expose<newNearest>(exports, "newNearest");
  expose<nearestInShard>(exports, "nearestInShard");
  expose<nearestInValues>(exports, "nearestInValues");
  expose<nearestResults>(exports, "nearestResults");
}

}  // namespace smi::binding
