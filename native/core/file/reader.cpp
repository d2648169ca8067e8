#include "file/reader.hpp"

#include <map>

#include "file/format.hpp"
#include "kernels/kernels.hpp"

namespace smi {
namespace {

constexpr size_t kChunk = size_t{128} << 10;

struct Section {
  uint64_t offset;
  SectionEntry entry;
};

FileHeader readHeader(const Source& source) {
  const uint64_t size = source.size();
  FileHeader header{};
  const size_t present = std::min<uint64_t>(size, sizeof header);
  source.read(0, {reinterpret_cast<uint8_t*>(&header), present});
  if (present == 0) throw Error("ERR_SMI_NOT_INDEX", "it is empty");
  if (!std::equal(kMagic.begin(), kMagic.begin() + std::min(present, kMagic.size()), header.magic.begin()))
    throw Error("ERR_SMI_NOT_INDEX", "it does not start as one does");
  checkFile(present == sizeof header, "it is cut short, inside its header");
  const bool sound = header.checksum == kernels().checksum(0, checkedPartOf(header));
  if (header.version > kNewestFormat) {
    throw Error("ERR_SMI_VERSION", "it has format version " + std::to_string(header.version) +
                                       ", and this release reads up to version " + std::to_string(kNewestFormat) +
                                       (sound ? "" : " (or else its header is damaged)"));
  }
  checkFile(header.version > 0 && sound, "its header fails its checksum");
  checkFile(header.fileBytes >= headerBytes(header.version), "it is cut short, inside its header");
  if (hasLog(header.version) ? size < header.fileBytes : size != header.fileBytes) {
    corrupt(std::string(size < header.fileBytes ? "it is cut short" : "it has bytes added") + ", with " +
            std::to_string(size) + " bytes in place of " + std::to_string(header.fileBytes));
  }
  return header;
}

// Reads a chunk at a time, so that the checksum finds it in cache. With `keep` false, only the checksum is wanted.
Pages<uint8_t> readSection(const Source& source, const Section& section, const Cancellation& cancellation,
                           size_t padding = 0, bool keep = true) {
  const size_t size = section.entry.bytes;
  Pages<uint8_t> bytes(keep ? size + padding : kChunk);
  uint32_t checksum = 0;
  for (size_t at = 0; at < size; at += kChunk) {
    cancellation.poll();
    const std::span<uint8_t> chunk(bytes.data() + (keep ? at : 0), std::min(kChunk, size - at));
    source.read(section.offset + at, chunk);
    checksum = kernels().checksum(checksum, chunk);
  }
  if (checksum != section.entry.checksum)
    corrupt("the section at byte " + std::to_string(section.offset) + " fails its checksum");
  return bytes;
}

std::vector<Section> readTable(const Source& source, const FileHeader& header, const Cancellation& cancellation) {
  const uint64_t count = tableEntries(header.shardCount), tableBytes = count * sizeof(SectionEntry);
  checkFile(tableBytes <= std::min<uint64_t>(header.fileBytes - headerBytes(header.version), UINT32_MAX),
            "its table of sections does not fit");
  const uint64_t tableAt = header.fileBytes - tableBytes;
  const Pages<uint8_t> table =
      readSection(source, {tableAt, {static_cast<uint32_t>(tableBytes), header.tableChecksum}}, cancellation);
  std::vector<Section> sections;
  uint64_t offset = headerBytes(header.version);
  for (size_t at = 0; at < tableBytes; at += sizeof(SectionEntry)) {
    sections.push_back({offset, loadUnaligned<SectionEntry>(&table[at])});
    offset += sections.back().entry.bytes;
  }
  checkFile(offset == tableAt, "its sections do not add up to its size");
  return sections;
}

// Where all who open a shard with the same checksums find each other.
struct SharedSlot {
  std::mutex lock;
  std::weak_ptr<const Shard> shard;
  std::string place;  // the file and offset that it was last found at
};

std::shared_ptr<SharedSlot> slotFor(const std::string& key) {
  struct Registry {
    std::mutex lock;
    std::map<std::string, std::shared_ptr<SharedSlot>> slots;
  };
  // Never destroyed: a thread may be here while the process exits.
  static Registry& registry = *new Registry;
  const std::lock_guard guard(registry.lock);
  std::erase_if(registry.slots, [](const auto& entry) {
    if (entry.second.use_count() > 1) return false;
    const std::lock_guard idle(entry.second->lock);
    return entry.second->shard.expired();
  });
  std::shared_ptr<SharedSlot>& slot = registry.slots[key];
  if (!slot) slot = std::make_shared<SharedSlot>();
  return slot;
}

ShardChecksums checksumsOf(std::span<const Section> sections) {
  return {sections[0].entry.checksum, sections[1].entry.checksum, sections[2].entry.checksum};
}

std::shared_ptr<const Shard> loadShard(const Source& source, std::span<const Section> sections,
                                       const Workers& workers) {
  std::array<Pages<uint8_t>, kSectionsPerShard> bytes;
  workers.forEach(bytes.size(), [&](size_t i) {
    bytes[i] = readSection(source, sections[i], workers.cancellation, i == 2 ? DeltaBlocks::kPadding : 0);
  });
  return std::make_shared<const Shard>(ShardHeader::read({bytes[0].data(), bytes[0].size()}),
                                       ByteSpan(bytes[1].data(), bytes[1].size()), std::move(bytes[2]),
                                       checksumsOf(sections), workers);
}

// Whether the section is what `write` hands to its sink.
template <class Write>
bool holds(const Source& source, const Section& section, const Cancellation& cancellation, const Write& write) {
  Bytes chunk;
  uint64_t at = 0;
  bool same = true;
  write([&](ByteSpan bytes) {
    same = same && bytes.size() <= section.entry.bytes - at;
    for (; same && !bytes.empty(); at += chunk.size(), bytes = bytes.subspan(chunk.size())) {
      cancellation.poll();
      chunk.resize(std::min(kChunk, bytes.size()));
      source.read(section.offset + at, chunk);
      same = std::equal(chunk.begin(), chunk.end(), bytes.begin());
    }
  });
  return same && at == section.entry.bytes;
}

std::shared_ptr<const Shard> shareOrLoadShard(const Source& source, std::span<const Section> sections,
                                              const Workers& workers) {
  std::string key;
  for (const Section& section : sections)
    key.append(std::to_string(section.entry.bytes))
        .append("/")
        .append(std::to_string(section.entry.checksum))
        .append(":");
  const std::string file = source.identity(), place = file + ":" + std::to_string(sections[0].offset);

  const std::shared_ptr<SharedSlot> slot = slotFor(key);
  std::unique_lock guard(slot->lock);
  std::shared_ptr<const Shard> shard = slot->shard.lock();
  if (!shard) {
    slot->shard = shard = loadShard(source, sections, workers);
    slot->place = place;
    return shard;
  }
  const bool sameFile = !file.empty() && slot->place == place;
  guard.unlock();
  const Cancellation& cancellation = workers.cancellation;
  if (sameFile) {
    // It may have been damaged since, and whoever opens it now should hear of that.
    for (const Section& section : sections) readSection(source, section, cancellation, 0, false);
    return shard;
  }
  // Checksums can be made to agree, so another file's shard is compared byte for byte.
  const bool same =
      holds(source, sections[0], cancellation, [&](const ByteSink& sink) { sink(shard->header.section()); }) &&
      holds(source, sections[2], cancellation, [&](const ByteSink& sink) { sink(shard->deltas.section()); }) &&
      holds(source, sections[1], cancellation, [&](const ByteSink& sink) { shard->csa.writeSection(sink); });
  return same ? shard : loadShard(source, sections, workers);
}

// How far each repeats the next depends on the segments, which TypeScript reads.
void checkShardsAgree(const Parts& parts) {
  for (const Part& part : parts) {
    const ShardHeader &header = part.shard->header, &first = parts[0].shard->header;
    checkFile(header.window == first.window && header.blockSize == first.blockSize,
              "its shards do not belong together");
  }
}

}  // namespace

OpenedIndex openIndex(const Source& source, const Workers& workers) {
  const FileHeader header = readHeader(source);
  const std::vector<Section> sections = readTable(source, header, workers.cancellation);
  OpenedIndex opened{Parts(header.shardCount), readSection(source, sections.back(), workers.cancellation)};
  checkFile(formatOf({opened.catalogue.data(), opened.catalogue.size()}) == header.version,
            "its catalogue is not of its format");
  const Workers inner{header.shardCount > 1 ? 1 : workers.threads, workers.cancellation};
  workers.forEach(opened.parts.size(), [&](size_t i) {
    opened.parts[i].shard =
        shareOrLoadShard(source, std::span(sections).subspan(kSectionsPerShard * i, kSectionsPerShard), inner);
  });
  checkShardsAgree(opened.parts);
  return opened;
}

}  // namespace smi
