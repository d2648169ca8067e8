#include <cmath>

#include "handle.hpp"

namespace smi::binding {
namespace {

Napi::Value wrapStaging(Napi::Env env, Staging staging) {
  return Handle::wrap(env, std::make_shared<Staging>(std::move(staging)));
}

Napi::Value newStaging(const Call& call) { return wrapStaging(call.Env(), {}); }

Napi::Value stage(const Call& call) {
  objectFrom<Staging>(call[0])->append(valuesFrom(call[1]), flagFrom(call[2]));
  return call.Env().Undefined();
}

Napi::Value stagingTail(const Call& call) {
  return wrapStaging(call.Env(), objectFrom<Staging>(call[0])->tailFrom(numberFrom(call[1])));
}

Napi::Value stagingHasBreaks(const Call& call) {
  const auto staging = objectFrom<Staging>(call[0]);
  const ValueSpan values = staging->values();
  const bool hasGaps = values.typed([&](const auto* typed) {
    return std::any_of(typed, typed + values.size, [](auto value) { return std::isnan(value); });
  });
  return Napi::Boolean::New(call.Env(), hasGaps || !staging->seriesStarts().list().empty());
}

Napi::Value valuesFitDoubles(const Call& call) {
  return Napi::Boolean::New(call.Env(), fitDoubles(valuesFrom(call[0])));
}

// Takes the staged values over.
Napi::Value newBuilder(const Call& call) {
  const ShardParameters parameters{numberFrom(call[1]), numberFrom(call[2]), numberFrom(call[3])};
  return Handle::wrap(call.Env(),
                      std::make_shared<ShardBuilder>(std::exchange(*objectFrom<Staging>(call[0]), {}), parameters));
}

template <void (ShardBuilder::*step)(const Workers&)>
Napi::Value runStep(const Call& call) {
  const auto work = [builder = objectFrom<ShardBuilder>(call[0]),
                     threads = numberFrom(call[1])](const Cancellation& cancellation) {
    ((*builder).*step)({threads, cancellation});
    return true;
  };
  return dispatch(call[2], work, toNothing);
}

Napi::Value assemble(const Call& call) {
  const auto work = [builder = objectFrom<ShardBuilder>(call[0]),
                     threads = numberFrom(call[1])](const Cancellation& cancellation) {
    return Parts{{builder->assemble({threads, cancellation}), nullptr}};
  };
  return dispatch(call[2], work, toIndexHandle);
}

Napi::Value join(const Call& call) {
  const auto handles = call[0].As<Napi::Array>();
  Parts joined;
  for (uint32_t i = 0; i < handles.Length(); ++i) {
    const auto parts = objectFrom<const Parts>(handles.Get(i));
    joined.insert(joined.end(), parts->begin(), parts->end());
  }
  return toIndexHandle(call.Env(), std::move(joined));
}

Napi::Value firstShards(const Call& call) {
  Parts parts = *objectFrom<const Parts>(call[0]);
  checkArgument(numberFrom(call[1]) <= parts.size(), "there is no such shard");
  parts.resize(numberFrom(call[1]));
  if (!flagFrom(call[2]))
    for (Part& part : parts) part.resident = nullptr;
  return toIndexHandle(call.Env(), std::move(parts));
}

Napi::Value makeResident(const Call& call) {
  const auto work = [compressed = objectFrom<const Parts>(call[0]), sampleRate = numberFrom(call[1]),
                     threads = numberFrom(call[2])](const Cancellation& cancellation) {
    Parts parts = *compressed;
    for (Part& part : parts) part.resident = part.shard->resident({threads, cancellation}, sampleRate);
    return parts;
  };
  return dispatch(call[3], work, toIndexHandle);
}

}  // namespace

void exposeBuilding(Napi::Object exports) {
  expose<newStaging>(exports, "newStaging");
  expose<stage>(exports, "stage");
  expose<stagingTail>(exports, "stagingTail");
  expose<stagingHasBreaks>(exports, "stagingHasBreaks");
  expose<valuesFitDoubles>(exports, "fitDoubles");
  expose<newBuilder>(exports, "newBuilder");
  expose<runStep<&ShardBuilder::encode>>(exports, "encode");
  expose<runStep<&ShardBuilder::sort>>(exports, "sortSuffixes");
  expose<assemble>(exports, "assemble");
  expose<join>(exports, "join");
  expose<firstShards>(exports, "firstShards");
  expose<makeResident>(exports, "makeResident");
}

}  // namespace smi::binding
