// lib/base/native/shapes-binding.ts declares these functions.
#include "handle.hpp"
#include "shapes/refinement.hpp"
#include "shapes/short_shapes.hpp"

namespace smi::binding {
namespace {

using namespace shapes;

// Ranks in one list of shapes: what JavaScript turns into arrays in about a millisecond.
constexpr size_t kRanksAtOnce = 1 << 14;

double doubleFrom(const Napi::Value& value) { return value.As<Napi::Number>().DoubleValue(); }

// Infinity becomes a size that nothing reaches.
size_t sizeFrom(const Napi::Value& value) { return static_cast<size_t>(std::clamp(doubleFrom(value), 0.0, 0x1p62)); }

// Both read a WindowRules.
Ties tiesFrom(const Napi::Value& rules) {
  return rules.As<Napi::Object>().Get("ties").As<Napi::String>().Utf8Value() == "equal" ? Ties::Equal : Ties::Position;
}

LeastRange filterFrom(const Napi::Value& rules) {
  const auto object = rules.As<Napi::Object>();
  return {doubleFrom(object.Get("minRange")), doubleFrom(object.Get("minRelativeRange"))};
}

Napi::Value toDoubles(Napi::Env env, const std::vector<double>& numbers) {
  return Napi::Float64Array::New(env, numbers.size(), toBuffer(env, numbers.data(), numbers.size() * sizeof(double)),
                                 0);
}

Napi::Value newCensus(const Call& call) {
  return Handle::wrap(call.Env(), std::make_shared<Census>(sizeFrom(call[0]), sizeFrom(call[1])));
}

Napi::Value countsOfCounts(const Call& call) {
  return toDoubles(call.Env(), objectFrom<Census>(call[0])->countsOfCounts());
}

Napi::Value takeRarest(const Call& call) {
  const auto work = [census = objectFrom<Census>(call[0])](const Cancellation&) {
    return census->takeRarest(kRanksAtOnce);
  };
  return dispatch(call[1], work, toDoubles);
}

Napi::Value newShortShapes(const Call& call) {
  return Handle::wrap(call.Env(),
                      std::make_shared<ShortShapes>(numberFrom(call[0]), tiesFrom(call[1]), filterFrom(call[1])));
}

Napi::Value countShortShapes(const Call& call) {
  const ValueSpan values = valuesFrom(call[1]);
  const auto* const bytes = static_cast<const uint8_t*>(values.data);
  auto work = [table = objectFrom<ShortShapes>(call[0]), type = values.type, size = values.size,
               copy = Bytes(bytes, bytes + values.size * byteWidth(values.type)),
               cuts = copyOfWords(call[2])](const Cancellation&) {
    table->count({type, copy.data(), size}, cuts);
    return true;
  };
  return dispatch(call[3], std::move(work), toNothing);
}

Napi::Value reportShortShapes(const Call& call) {
  const auto work = [table = objectFrom<ShortShapes>(call[0]), census = objectFrom<Census>(call[1]),
                     part = numberFrom(call[2]), parts = numberFrom(call[3])](const Cancellation&) {
    table->report(*census, part, parts);
    return true;
  };
  return dispatch(call[4], work, toNothing);
}

// From the first three arguments: the type, the number of values and the rules.
std::unique_ptr<HeldValues> roomForValues(const Call& call) {
  checkArgument(numberFrom(call[0]) < kValueTypeCount, "there is no such type");
  return HeldValues::make(static_cast<ValueType>(numberFrom(call[0])), numberFrom(call[1]), tiesFrom(call[2]),
                          filterFrom(call[2]));
}

Napi::Value wrapRefinement(Napi::Env env, std::shared_ptr<Refinement> refinement) {
  const size_t bytes = refinement->workingBytes();
  return Handle::wrap(env, std::move(refinement), bytes);
}

Napi::Value newCensusRefinement(const Call& call) {
  return wrapRefinement(
      call.Env(), std::make_shared<Refinement>(roomForValues(call), numberFrom(call[3]), objectFrom<Census>(call[4])));
}

Napi::Value newFrequentRefinement(const Call& call) {
  const Goal goal = flagFrom(call[3]) ? Goal::Closed : Goal::Maximal;
  return wrapRefinement(call.Env(), std::make_shared<Refinement>(roomForValues(call), goal, numberFrom(call[4]),
                                                                 numberFrom(call[5]), sizeFrom(call[6])));
}

Napi::Value holdValues(const Call& call) {
  objectFrom<Refinement>(call[0])->values().hold(valuesFrom(call[1]), numberFrom(call[2]), wordsFrom(call[3]));
  return call.Env().Undefined();
}

Napi::Value surveyValues(const Call& call) {
  const auto work = [refinement = objectFrom<Refinement>(call[0]), from = numberFrom(call[1]),
                     to = numberFrom(call[2])](const Cancellation&) {
    refinement->survey(from, to);
    return true;
  };
  return dispatch(call[3], work, toNothing);
}

Napi::Value refine(const Call& call) {
  const auto work = [refinement = objectFrom<Refinement>(call[0])](const Cancellation&) {
    return refinement->advance();
  };
  return dispatch(call[1], work,
                  [](Napi::Env env, uint64_t left) { return Napi::Number::New(env, static_cast<double>(left)); });
}

Napi::Value takeFrequent(const Call& call) {
  const auto work = [refinement = objectFrom<Refinement>(call[0])](const Cancellation&) {
    return refinement->takeFrequent(kRanksAtOnce);
  };
  return dispatch(call[1], work, toDoubles);
}

}  // namespace

void exposeShapes(Napi::Object exports) {
  expose<newCensus>(exports, "newCensus");
  expose<countsOfCounts>(exports, "countsOfCounts");
  expose<takeRarest>(exports, "takeRarest");
  expose<newShortShapes>(exports, "newShortShapes");
  expose<countShortShapes>(exports, "countShortShapes");
  expose<reportShortShapes>(exports, "reportShortShapes");
  expose<newCensusRefinement>(exports, "newCensusRefinement");
  expose<newFrequentRefinement>(exports, "newFrequentRefinement");
  expose<holdValues>(exports, "holdValues");
  expose<surveyValues>(exports, "surveyValues");
  expose<refine>(exports, "refine");
  expose<takeFrequent>(exports, "takeFrequent");
}

}  // namespace smi::binding
