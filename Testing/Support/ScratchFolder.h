#ifndef ScratchFolder_h
#define ScratchFolder_h

#include <gtest/gtest.h>

#include <filesystem>
#include <fstream>
#include <random>
#include <sstream>

/** A test with a folder of its own. */
class ScratchFolder : public ::testing::Test
{
protected:
  ScratchFolder()
  {
    // Every path then holds a space, an accent and a letter outside Windows' western code page.
    for (std::random_device random; folder.empty() || !std::filesystem::create_directory(folder);)
    {
      folder = std::filesystem::temp_directory_path() /
               std::filesystem::u8path("jdti \xC3\xA9\xC5\x82 " + std::to_string(random()));
    }
  }

  ~ScratchFolder() override { std::filesystem::remove_all(folder); }

  std::string
  Path(const std::string & name) const
  {
    return (folder / std::filesystem::u8path(name)).u8string();
  }

  std::string
  Contents(const std::string & name) const
  {
    std::ostringstream bytes;
    bytes << std::ifstream(std::filesystem::u8path(Path(name)), std::ios::binary).rdbuf();
    return bytes.str();
  }

  std::string
  Save(const std::string & name, const std::string & bytes) const
  {
    std::ofstream(std::filesystem::u8path(Path(name)), std::ios::binary) << bytes;
    return Path(name);
  }

  std::filesystem::path folder;
};

#endif
