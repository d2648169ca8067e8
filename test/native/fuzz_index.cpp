// Opens whatever libFuzzer makes of an index file, then searches it and extracts from it, in both memory modes.
#include "file/format.hpp"
#include "file/reader.hpp"
#include "kernels/kernels.hpp"
#include "plans.hpp"
#include "search/backward_search.hpp"
#include "search/scan.hpp"
#include "search/search.hpp"
#include "shard/extract.hpp"

using namespace smi;

namespace {

// Makes the sizes and checksums agree with the bytes, so that mutations reach the structures behind them.
void repair(Bytes& file) {
  if (file.size() < headerBytes(kNewestFormat)) return;
  auto header = loadUnaligned<FileHeader>(file.data());
  // What lies past a length that the file has is its log, and stays as it is.
  Bytes log;
  if (hasLog(header.version) && header.fileBytes >= headerBytes(header.version) && header.fileBytes < file.size() &&
      file[header.fileBytes] == 'R') {
    log.assign(file.begin() + static_cast<ptrdiff_t>(header.fileBytes), file.end());
    file.resize(header.fileBytes);
  }
  const uint64_t tableBytes = tableEntries(header.shardCount) * sizeof(SectionEntry);
  if (tableBytes <= file.size() - headerBytes(header.version)) {
    const size_t tableAt = file.size() - tableBytes;
    size_t offset = headerBytes(header.version);
    for (size_t at = tableAt; at < file.size(); at += sizeof(SectionEntry)) {
      auto entry = loadUnaligned<SectionEntry>(&file[at]);
      const auto room = static_cast<uint32_t>(tableAt - offset);
      entry.bytes = at + sizeof entry == file.size() ? room : std::min(entry.bytes, room);
      entry.checksum = kernels().checksum(0, ByteSpan(file).subspan(offset, entry.bytes));
      std::memcpy(&file[at], &entry, sizeof entry);
      offset += entry.bytes;
    }
    header.tableChecksum = kernels().checksum(0, ByteSpan(file).subspan(tableAt));
  }
  header.fileBytes = file.size();
  header.checksum = kernels().checksum(0, checkedPartOf(header));
  std::memcpy(file.data(), &header, sizeof header);
  file.insert(file.end(), log.begin(), log.end());
}

// A refusal is the right outcome for most inputs, and should not keep the next call from being tried.
template <class Call>
void attempt(const Call& call) {
  try {
    call();
  } catch (const Error& error) {
    if (std::string_view(error.code()) == "ERR_SMI_INTERNAL") throw;
  }
}

void use(const Part& part, const Cancellation& cancellation) {
  const Shard& shard = *part.shard;
  const uint32_t end = shard.length(), from = end - std::min(end, 1500U);
  for (const uint32_t length : {1U, 4U, 11U}) {
    const std::vector<uint32_t> plan = risingPlan(length, shard.header.window, length != 4);
    attempt([&] { search({part}, plan, {2000, 1, 500, length == 4}); });
    attempt([&] { scanShard(part, ScanPlan(plan), end - std::min(end, 200U), end, false); });
  }
  attempt([&] { extract(part, from, end); });
  if (part.resident) return;
  attempt([&] { auditRange(shard, from, end); });
  const std::vector<uint32_t> plan = risingPlan(3, shard.header.window);
  Words words = plan;
  attempt([&] { countRows(shard, Plan::take(words), 1, cancellation); });
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  static const std::vector<std::string> names = supportedKernels();
  selectKernels(names[size % names.size()]);
  Bytes file(data, data + size);
  repair(file);
  const Cancellation cancellation;
  const Workers workers{1, cancellation};
  attempt([&] {
    for (Part& part : openIndex(MemorySource(file), workers).parts) {
      use(part, cancellation);
      part.resident = part.shard->resident(workers);
      use(part, cancellation);
    }
  });
  return 0;
}
