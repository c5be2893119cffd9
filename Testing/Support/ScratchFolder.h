#ifndef ScratchFolder_h
#define ScratchFolder_h

#include <gtest/gtest.h>

#include <filesystem>
#include <fstream>
#include <sstream>

/** A test with a folder of its own. */
class ScratchFolder : public testing::Test
{
protected:
  ScratchFolder()
  {
    std::string pattern = testing::TempDir() + "jdti-XXXXXX";
    folder = mkdtemp(pattern.data());
  }

  ~ScratchFolder() override { std::filesystem::remove_all(folder); }

  std::string
  Path(const std::string & name) const
  {
    return folder / name;
  }

  std::string
  Contents(const std::string & name) const
  {
    std::ostringstream bytes;
    bytes << std::ifstream(Path(name), std::ios::binary).rdbuf();
    return bytes.str();
  }

  std::string
  Save(const std::string & name, const std::string & bytes) const
  {
    std::ofstream(Path(name), std::ios::binary) << bytes;
    return Path(name);
  }

  std::filesystem::path folder;
};

#endif
