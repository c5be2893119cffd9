#ifndef jdtiTextHeader_h
#define jdtiTextHeader_h

#include "Bytes/jdtiDecoder.h"
#include "Formats/jdtiNativeHeader.h"

// What the formats with a header of text share. Errors are FileError.
namespace jdti::core
{

/** The lines at the start of a file. */
class HeaderLines
{
public:
  explicit HeaderLines(const File & file, Index offset = 0, Encoding encoding = Encoding::Raw);

  /** Without its ending, which may be that of Windows; nothing at the end of the file. */
  std::optional<std::string>
  Next();

  /** Of the next line. */
  Index
  Offset() const
  {
    return m_Start + static_cast<Index>(m_Next);
  }

private:
  const File &             m_File;
  Index                    m_Start;
  std::unique_ptr<Decoder> m_Bytes;
  std::string              m_Text;
  std::size_t              m_Next = 0;
};

/** A header's fields, found by names that ignore case and spaces, and are given in that form. */
class FieldTable
{
public:
  FieldTable(std::string path, const std::vector<Field> & fields);

  static std::string
  Canonical(std::string_view name);

  /** The first of some synonyms that is there. */
  const Field *
  Find(std::initializer_list<std::string_view> names) const;

  /** Find() throws for a field with two values; this does so now for all, and not when they are written back. */
  void
  RejectRepeats() const;

  const Field &
  Require(std::string_view name) const;

  [[noreturn]] void
  Reject(const Field & field, const std::string & expected) const;

  /** `count` words, or none for a null field. */
  std::vector<std::string>
  WordsOf(const Field * field, std::size_t count) const;

  std::vector<double>
  Reals(const Field * field, std::size_t count) const;

  std::vector<Index>
  Integers(const Field & field, std::size_t count, Span allowed) const;

  /** `column` is that of the format in StoredTypes. */
  StoredType
  TypeOf(const Field & field, const std::string & name, const char * StoredTypeNames::*column) const;

  /** One name, LIST and the lines that follow, or a numbered pattern; as paths. They must share `values` evenly. */
  std::vector<std::string>
  DataFiles(const Field & field, HeaderLines & rest, Index values) const;

private:
  std::string                m_Path;
  const std::vector<Field> & m_Fields;
  std::vector<std::string>   m_Names;
};

/** Text is decoded to real numbers in the host's byte order, whatever type is stated. */
void
UseTextEncoding(Storage & storage);

/** Gives an image of one or two axes the rest, at right angles and 1 mm long. */
void
CompleteAxes(Grid & grid, int known);

/** The first of the names that a column of StoredTypes has for a type. */
std::string
WrittenName(StoredType type, const char * StoredTypeNames::*column);

/** A name in a header, which is relative to the header's folder. */
std::string
PathBeside(const std::string & header, const std::string & name);

/** The millimetres in a unit such as "um" or "meters"; 1 for one that is not known. */
double
MillimetresIn(std::string_view unit);

/** The data file of a detached header, as the header names it. */
std::string
DataFileName(const std::string & dataPath);

/** Adds spaces to the end of the line that starts with `start`, so that numbers after the header can be mapped. */
std::string
Aligned(std::string header, std::string_view start);

} // namespace jdti::core

#endif
