#include "file/writer.hpp"

#include "kernels/kernels.hpp"

namespace smi {

void IndexWriter::addChunk(ByteSpan bytes) {
  SectionEntry& entry = table_.back();
  checkArgument(bytes.size() <= UINT32_MAX - entry.bytes, "a section is too large");
  file_.write(size_, bytes);
  size_ += bytes.size();
  entry = {entry.bytes + static_cast<uint32_t>(bytes.size()), kernels().checksum(entry.checksum, bytes)};
}

void IndexWriter::addSection(ByteSpan bytes) {
  table_.push_back({0, 0});
  addChunk(bytes);
}

void IndexWriter::add(const Shard& shard) {
  addSection(shard.header.section());
  addSection({});
  shard.csa.writeSection([this](ByteSpan chunk) { addChunk(chunk); });
  addSection(shard.deltas.section());
}

void IndexWriter::finish(ByteSpan catalogue) {
  addSection(catalogue);
  const ByteSpan table = bytesOf(std::span(table_));
  file_.write(size_, table);
  FileHeader header{kMagic,
                    kNewestFormat,
                    static_cast<uint32_t>(table_.size() / kSectionsPerShard),
                    size_ + table.size(),
                    kernels().checksum(0, table),
                    0};
  header.checksum = kernels().checksum(0, checkedPartOf(header));
  file_.write(0, bytesOf(std::span(&header, 1)));
}

uint64_t fileBytesOf(const Shard& shard) {
  return shard.header.section().size() + shard.csaSectionBytes + shard.deltas.section().size() +
         kSectionsPerShard * sizeof(SectionEntry);
}

}  // namespace smi
