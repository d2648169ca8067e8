#include "handle.hpp"
#include "kernels/kernels.hpp"
#include "search/backward_search.hpp"
#include "search/scan.hpp"
#include "search/search.hpp"
#include "shard/extract.hpp"

namespace smi::binding {
namespace {

// A request is the budget, the number of words in its plans, and the plans.
constexpr size_t kRequestHeaderWords = 7;

Words requestIn(Words words) {
  checkArgument(words.size() >= kRequestHeaderWords && words[6] <= words.size() - kRequestHeaderWords,
                "a request is cut short");
  return words.first(kRequestHeaderWords + words[6]);
}

std::vector<uint32_t> answer(const Parts& parts, Words request) {
  return search(parts, request.subspan(kRequestHeaderWords),
                {request[0], request[1], request[2], request[3] != 0, request[4], request[5]});
}

Napi::Value searchInBackground(const Call& call) {
  const Words words = requestIn(wordsFrom(call[1]));
  auto work = [parts = objectFrom<const Parts>(call[0]), request = std::vector(words.begin(), words.end())](
                  const Cancellation&) { return answer(*parts, request); };
  return dispatch(call[2], std::move(work), toWords);
}

// Making a JavaScript array costs as much as a light search, so a reply that fits goes into one the caller keeps.
Napi::Value searchInto(const Call& call) {
  const std::vector<uint32_t> reply = answer(*objectFrom<const Parts>(call[0]), requestIn(wordsFrom(call[1])));
  const std::span<uint32_t> scratch = wordsFrom(call[2]);
  if (reply.size() > scratch.size()) return toWords(call.Env(), reply);
  std::copy(reply.begin(), reply.end(), scratch.begin());
  return call[2];
}

Napi::Value verifySlice(const Call& call) {
  auto work = [part = partFrom(call[0], call[1]), plan = copyOfWords(call[2]),
               records = copyOfWords(call[3])](const Cancellation&) { return verifyRanges(part, plan, records); };
  return dispatch(call[4], std::move(work), toWords);
}

Napi::Value sortTogether(const Call& call) {
  const auto lists = call[0].As<Napi::Array>();
  std::vector<uint32_t> starts;
  for (uint32_t i = 0; i < lists.Length(); ++i) {
    const Words list = wordsFrom(lists.Get(i));
    starts.insert(starts.end(), list.begin(), list.end());
  }
  auto work = [starts = std::move(starts)](const Cancellation&) mutable {
    std::vector<uint32_t> scratch;
    sortStarts(starts, scratch);
    return std::move(starts);
  };
  return dispatch(call[1], std::move(work), toWords);
}

Napi::Value toHits(Napi::Env env, const Hits& hits) {
  Napi::Object result = Napi::Object::New(env);
  result.Set("count", hits.count);
  result.Set("isBitmap", hits.isBitmap);
  if (!hits.words.empty()) result.Set("words", toWords(env, hits.words));
  return result;
}

Napi::Value scanSlice(const Call& call) {
  auto work = [part = partFrom(call[0], call[1]), plan = copyOfWords(call[2]), from = numberFrom(call[3]),
               to = numberFrom(call[4]), countOnly = flagFrom(call[5])](const Cancellation&) {
    return scanShard(part, ScanPlan(plan), from, to, countOnly);
  };
  return dispatch(call[6], std::move(work), toHits);
}

Napi::Value scanSomeStrips(const Call& call) {
  auto work = [part = partFrom(call[0], call[1]), plan = copyOfWords(call[2]), strips = stripsFrom(call[3])](
                  const Cancellation&) { return scanStrips(part, ScanPlan(plan), strips, false); };
  return dispatch(call[4], std::move(work), toHits);
}

Napi::Value scanArray(const Call& call) {
  return toHits(call.Env(), scanValues(valuesFrom(call[0]), ScanPlan(wordsFrom(call[1])), false));
}

// Fills `out` with the positions that a list or a bitmap stands for.
Napi::Value listPositions(const Call& call) {
  const Words words = wordsFrom(call[0]);
  const double origin = call[2].As<Napi::Number>().DoubleValue();
  const std::span<double> out = spanFrom<double>(call[3], ValueType::Float64);
  if (flagFrom(call[1])) {
    const std::span bitmap(reinterpret_cast<const uint64_t*>(words.data()), words.size() / 2);
    checkArgument(kernels().countOnes(bitmap) == out.size(), "the output has the wrong length");
    kernels().listOnes(bitmap, origin, out);
  } else {
    checkArgument(words.size() == out.size(), "the output has the wrong length");
    std::transform(words.begin(), words.end(), out.begin(),
                   [=](uint32_t start) { return origin + static_cast<int32_t>(start); });
  }
  return call.Env().Undefined();
}

Napi::Value preferHugePages(const Call& call) {
  const ValueSpan values = valuesFrom(call[0]);
  adviseHugePages(const_cast<void*>(values.data), values.size * byteWidth(values.type));
  return call.Env().Undefined();
}

Napi::Value countPhaseRows(const Call& call) {
  auto work = [part = partFrom(call[0], call[1]), plan = copyOfWords(call[2]),
               downTo = numberFrom(call[3])](const Cancellation& cancellation) {
    Words words = plan;
    return countRows(*part.shard, Plan::take(words), downTo, cancellation);
  };
  return dispatch(call[4], std::move(work),
                  [](Napi::Env env, uint64_t rows) { return Napi::Number::New(env, static_cast<double>(rows)); });
}

struct Extracted {
  std::vector<Strip> strips;
  ValueType type;
  Pages<uint8_t> values;
};

// The values stay in native memory until `deliver`. A JavaScript array for each slice would be fresh pages every time.
Napi::Value extractSlice(const Call& call) {
  auto work = [part = partFrom(call[0], call[1]), strips = stripsFrom(call[2])](const Cancellation&) {
    return std::make_shared<const Extracted>(
        Extracted{strips, part.shard->header.keyMap.type(), extract(part, strips)});
  };
  return dispatch(call[3], std::move(work), [](Napi::Env env, const std::shared_ptr<const Extracted>& extracted) {
    return Handle::wrap(env, extracted);
  });
}

// Copies each strip to its position in an array of the same type, or of doubles, and releases the handle.
Napi::Value deliver(const Call& call) {
  const auto extracted = objectFrom<const Extracted>(call[0]);
  Handle::from(call[0]).release();
  const ValueSpan out = valuesFrom(call[1]);
  checkArgument(out.type == extracted->type || out.type == ValueType::Float64, "expected another kind of typed array");
  withType(extracted->type, [&]<class T>(T) {
    const T* next = reinterpret_cast<const T*>(extracted->values.data());
    for (const Strip& strip : extracted->strips) {
      const size_t at = static_cast<size_t>(strip.position), count = strip.to - strip.from;
      checkArgument(at + count <= out.size, "a strip leaves the output");
      if (out.type == extracted->type) {
        std::copy_n(next, count, static_cast<T*>(const_cast<void*>(out.data)) + at);
      } else {
        std::transform(next, next + count, static_cast<double*>(const_cast<void*>(out.data)) + at,
                       [](T value) { return static_cast<double>(value); });
      }
      next += count;
    }
  });
  return call.Env().Undefined();
}

Napi::Value auditSlice(const Call& call) {
  const auto work = [part = partFrom(call[0], call[1]), from = numberFrom(call[2]),
                     to = numberFrom(call[3])](const Cancellation&) {
    auditRange(*part.shard, from, to);
    return true;
  };
  return dispatch(call[4], work, toNothing);
}

}  // namespace

void exposeSearching(Napi::Object exports) {
  expose<searchInBackground>(exports, "search");
  expose<searchInto>(exports, "searchInto");
  expose<verifySlice>(exports, "verify");
  expose<sortTogether>(exports, "sortTogether");
  expose<scanSlice>(exports, "scanShard");
  expose<scanSomeStrips>(exports, "scanStrips");
  expose<scanArray>(exports, "scanArray");
  expose<listPositions>(exports, "listPositions");
  expose<preferHugePages>(exports, "preferHugePages");
  expose<countPhaseRows>(exports, "countRows");
  expose<extractSlice>(exports, "extract");
  expose<deliver>(exports, "deliver");
  expose<auditSlice>(exports, "audit");
}

}  // namespace smi::binding
