#include "Bytes/jdtiSink.h"

namespace jdti::core
{
namespace
{

class RawSink : public Sink
{
public:
  RawSink(const File & file, const SinkLayout & layout)
    : m_File(file)
    , m_Layout(layout)
  {
    m_File.Reserve(layout.headerBytes + layout.planes * layout.planeBytes);
  }

  void
  Append(const char * data, Index bytes) override
  {
    for (Index plane = 0; plane < m_Layout.planes; ++plane)
    {
      m_File.Write(m_Layout.headerBytes + plane * m_Layout.planeBytes + m_Done, data + plane * bytes, bytes);
    }
    m_Done += bytes;
  }

  Index
  EncodedBytes() const override
  {
    return m_Layout.planes * m_Done;
  }

  void
  Finish(const std::string & header) override
  {
    m_File.Write(0, header.data(), m_Layout.headerBytes);
  }

private:
  const File & m_File;
  SinkLayout   m_Layout;
  Index        m_Done = 0;
};

} // namespace

std::unique_ptr<Sink>
MakeSink(const File & file, const SinkLayout & layout, const Execution & execution)
{
  if (IsCompressed(layout.encoding))
  {
    return MakeDeflateSink(file, layout, execution);
  }
  return std::make_unique<RawSink>(file, layout);
}

} // namespace jdti::core
