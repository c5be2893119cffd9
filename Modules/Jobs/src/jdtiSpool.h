#ifndef jdtiSpool_h
#define jdtiSpool_h

#include "jdtiStudy.h"
#include "jdtiWork.h"

#include <filesystem>

namespace jdti::jobs
{

/** Keeps a little of each subject in a scratch file, so that memory does not grow with their number. */
class Spool
{
public:
  /** Beside an output, or else with the temporary files. */
  explicit Spool(const std::string & output)
    : m_File(core::File::Scratch(output.empty() ? std::filesystem::temp_directory_path().u8string() + "/"
                                                : core::FolderOf(output),
                                 "a scratch file"))
  {}

  /** Of a string or a vector. */
  template <typename TItems>
  void
  Add(std::size_t subject, const TItems & items)
  {
    const auto bytes = static_cast<core::Index>(items.size() * sizeof(items[0]));
    m_File.Write(m_Size, items.data(), bytes);
    m_Parts.emplace(subject, core::Span{ m_Size, m_Size + bytes });
    m_Size += bytes;
  }

  /** All that was added for it. */
  template <typename TItems>
  TItems
  Of(std::size_t subject) const
  {
    TItems items;
    for (auto [part, end] = m_Parts.equal_range(subject); part != end; ++part)
    {
      const std::size_t done = items.size();
      items.resize(done + part->second.Size() / sizeof(items[0]));
      m_File.Read(part->second.begin, items.data() + done, part->second.Size());
    }
    return items;
  }

  core::Sketch
  SketchOf(std::size_t subject, const core::Index3 & size) const
  {
    core::Sketch sketch(size);
    sketch.points = Of<decltype(sketch.points)>(subject);
    return sketch;
  }

private:
  core::File                             m_File;
  core::Index                            m_Size = 0;
  std::multimap<std::size_t, core::Span> m_Parts;
};

} // namespace jdti::jobs

#endif
