// What the file code promises about permissions, links, power cuts, signals and limits.
#ifdef __linux__

#  include "ScratchFolder.h"

#  include "jdtiFile.h"
#  include "jdtiProcess.h"
#  include "jdtiVolumeFile.h"

#  include <cstring>
#  include <numeric>

#  include <grp.h>
#  include <sys/stat.h>
#  include <sys/syscall.h>
#  include <sys/xattr.h>

namespace
{
int flushes = 0;
}

/** Stands in front of the C library's. */
extern "C" int
fsync(int descriptor)
{
  ++flushes;
  return static_cast<int>(syscall(SYS_fsync, descriptor));
}

namespace
{

using namespace jdti::core;
using ::testing::ExitedWithCode;

constexpr const char * AccessList = "system.posix_acl_access";

/** The owner and one other user may read and write; the group and the rest may not. */
std::string
ListForColleague()
{
  const std::uint32_t words[] = { 2, 0x60001, ~0U, 0x60002, 4321, 0x4, ~0U, 0x60010, ~0U, 0x20, ~0U };
  return { reinterpret_cast<const char *>(words), sizeof(words) };
}

class Linux : public ScratchFolder
{
protected:
  void
  Replace(const std::string & name) const
  {
    PendingFile file(Path(name), true);
    file.Contents().Write(0, "new", 3);
    file.Commit();
  }

  /** "mode owner:group" */
  std::string
  Access(const std::string & name) const
  {
    struct stat status = {};
    stat(Path(name).c_str(), &status);
    std::ostringstream text;
    text << std::oct << (status.st_mode & 0777U) << std::dec << ' ' << status.st_uid << ':' << status.st_gid;
    return text.str();
  }

  std::string
  ListOf(const std::string & name) const
  {
    char list[256];
    return { list,
             static_cast<std::size_t>(std::max<ssize_t>(getxattr(Path(name).c_str(), AccessList, list, 256), 0)) };
  }

  /** Replaces a file as user 1234 of group 100, who is also in `group`, and exits. */
  void
  ReplaceAsUser(const std::string & name, gid_t group) const
  {
    if (chmod(folder.c_str(), 0777) == 0 && setgroups(1, &group) == 0 && setgid(100) == 0 && setuid(1234) == 0)
    {
      Replace(name);
      _exit(0);
    }
  }

  /** Of rising numbers, in two slabs, with two threads. */
  void
  WriteVolume(const std::string & name) const
  {
    VolumeHeader header;
    header.grid.size = { 40, 40, 2 };
    WriteOptions options;
    options.threads = 2;
    VolumeWriter       writer(Path(name), header, options);
    std::vector<float> values(std::size_t{ 6 } * 40 * 40);
    std::iota(values.begin(), values.end(), 1.0F);
    for (const Index z : { 0, 1 })
    {
      const Box slab = SlabBox(header.grid.size, { z, z + 1 });
      writer.Write(PackedView<void>(values.data(), ScalarType::Float32, slab, 6, Packing::Interleaved));
    }
    writer.Commit();
  }

  /** The last number of a volume, whose file is emptied after it has been read. */
  float
  ValueAfterTruncation(const std::string & name) const
  {
    VolumeReader          reader(Path(name), {});
    const ConstVolumeView view = reader.Read({ 1, 2 });
    std::filesystem::resize_file(Path(name), 0);
    return static_cast<const float *>(view.data)[39 * view.stride[0] + 39 * view.stride[1] + view.componentOffset[5]];
  }
};

TEST_F(Linux, AReplacedFileKeepsItsOwnerAndGroup)
{
  if (chown(Save("a", "old").c_str(), 1234, 2345) != 0)
  {
    GTEST_SKIP() << "only root can act as other users";
  }
  chmod(Path("a").c_str(), 0660);
  Replace("a");
  EXPECT_EQ(Access("a"), "660 1234:2345");
  EXPECT_EXIT(ReplaceAsUser("a", 2345), ExitedWithCode(0), "");
  EXPECT_EQ(Access("a"), "660 1234:2345");
  // A user outside the group cannot keep it, and must not open the file to another.
  EXPECT_EXIT(ReplaceAsUser("a", 100), ExitedWithCode(0), "");
  EXPECT_EQ(Access("a"), "600 1234:100");
}

TEST_F(Linux, AReplacedFileKeepsItsAccessListAndGainsNone)
{
  const std::string list = ListForColleague();
  Save("plain", "old");
  if (setxattr(Save("listed", "old").c_str(), AccessList, list.data(), list.size(), 0) != 0)
  {
    GTEST_SKIP() << "this disk has no access lists";
  }
  Replace("listed");
  EXPECT_EQ(ListOf("listed"), list);
  ASSERT_EQ(setxattr(folder.c_str(), "system.posix_acl_default", list.data(), list.size(), 0), 0);
  Replace("plain");
  EXPECT_EQ(ListOf("plain"), "");
}

TEST_F(Linux, ALinkIsFollowedUnlessItsFileIsProtected)
{
  std::filesystem::create_directory(folder / "store");
  for (const std::string name : { "open", "protected" })
  {
    chmod(Save("store/" + name, "old").c_str(), name == "open" ? 0644 : 0444);
    std::filesystem::create_symlink("store/" + name, Path(name));
    Replace(name);
    EXPECT_EQ(Contents(name), "new");
    EXPECT_EQ(std::filesystem::is_symlink(Path(name)), name == "open");
    EXPECT_EQ(Contents("store/" + name), name == "open" ? "new" : "old");
  }
}

TEST_F(Linux, AProgramFlushesOnlyWhatReplacesAnInput)
{
  // A process of its own, since an input's identity can pass to a later file.
  GTEST_FLAG_SET(death_test_style, "threadsafe");
  const auto run = [&] {
    ClaimProcess("");
    Replace("a");
    Replace("a");
    std::cerr << flushes;
    File::Open(Path("a"), "a");
    Replace("a");
    std::cerr << flushes;
    std::filesystem::remove_all(folder);
    _exit(0);
  };
  EXPECT_EXIT(run(), ExitedWithCode(0), "^01$");
}

TEST_F(Linux, ALibraryFlushesWhatReplacesAFileThatItsHostRead)
{
  Save("a", "old");
  ASSERT_EQ(Contents("a"), "old");
  const int before = flushes;
  Replace("a");
  Replace("b");
  EXPECT_EQ(flushes, before + 1);
}

TEST_F(Linux, AnOutputLargerThanTheFreeSpaceTakesNone)
{
  const PendingFile file(Path("a"), false);
  const auto        bytes = static_cast<Index>(std::filesystem::space(folder).capacity) + 1;
  try
  {
    file.Contents().Reserve(bytes);
    FAIL();
  }
  catch (const FileError & error)
  {
    EXPECT_NE(std::strstr(error.what(), " are free"), nullptr) << error.what();
  }
  struct stat status = {};
  fstat(file.Contents().Descriptor(), &status);
  EXPECT_EQ(status.st_blocks, 0);
}

TEST_F(Linux, ATruncatedInputCannotEndALibrarysHost)
{
  WriteVolume("a.nii");
  EXPECT_EQ(ValueAfterTruncation("a.nii"), 6 * 40 * 40);
}

TEST_F(Linux, ATruncatedInputEndsAProgramWithAMessage)
{
  WriteVolume("a.nii");
  EXPECT_EXIT((ClaimProcess("error: "), std::cerr << ValueAfterTruncation("a.nii")),
              ExitedWithCode(1),
              "^error: .*a.nii: was truncated while it was being read\n$");
}

// The C library that the wheel is built for cannot set a default stack.
#  if !defined(__GLIBC__) || __GLIBC_MINOR__ >= 18
TEST_F(Linux, WorkGoesOnWhereNoThreadCanStart)
{
  WriteVolume("usual.nii.gz");
  const auto run = [&] {
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, std::size_t{ 1 } << 60);
    pthread_setattr_default_np(&attributes);
    pthread_t  thread;
    const auto idle = [](void *) -> void * { return nullptr; };
    WriteVolume("alone.nii.gz");
    _exit(pthread_create(&thread, nullptr, idle, nullptr) != 0 ? 0 : 1);
  };
  EXPECT_EXIT(run(), ExitedWithCode(0), "");
  EXPECT_EQ(Contents("alone.nii.gz"), Contents("usual.nii.gz"));
}
#  endif

} // namespace

#endif
