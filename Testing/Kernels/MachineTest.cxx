// Only Linux has control groups.
#ifdef __linux__

#  include "ScratchFolder.h"

#  include "jdtiExecution.h"
#  include "jdtiMachine.h"

#  include <sched.h>

namespace
{

using namespace jdti::core;

class ControlGroups : public ScratchFolder
{
protected:
  ControlGroupLimits
  LimitsOf(const std::string & groups, const std::vector<std::pair<std::string, std::string>> & files) const
  {
    Put("proc/self/cgroup", groups);
    for (const auto & [name, text] : files)
    {
      Put("sys/fs/cgroup/" + name, text + "\n");
    }
    return ReadControlGroupLimits(Path(""));
  }

private:
  void
  Put(const std::string & name, const std::string & text) const
  {
    std::filesystem::create_directories((folder / name).parent_path());
    Save(name, text);
  }
};

TEST_F(ControlGroups, TheLowestLimitUpToTheRootHolds)
{
  const auto limits = LimitsOf("0::/job/step\n",
                               { { "job/step/cpu.max", "max 100000" },
                                 { "job/cpu.max", "250000 100000" },
                                 { "cpu.max", "800000 100000" },
                                 { "job/step/memory.max", "5000" },
                                 { "job/memory.max", "max" } });
  EXPECT_EQ(limits.cores, 3);
  EXPECT_EQ(limits.memory, 5000);
}

TEST_F(ControlGroups, AContainerSeesItsGroupAsTheRoot)
{
  const auto limits = LimitsOf("4:cpu,cpuacct:/docker/abc\n3:cpuset:/\nnonsense\n",
                               { { "cpu/cpu.cfs_quota_us", "20000" }, { "cpu/cpu.cfs_period_us", "100000" } });
  EXPECT_EQ(limits.cores, 1);
  EXPECT_EQ(limits.memory, PTRDIFF_MAX);
}

TEST_F(ControlGroups, NoQuotaIsNoLimit)
{
  EXPECT_EQ(ReadControlGroupLimits(Path("")).cores, PTRDIFF_MAX);
  EXPECT_EQ(LimitsOf("4:cpu:/\n", { { "cpu/cpu.cfs_quota_us", "-1" }, { "cpu/cpu.cfs_period_us", "100000" } }).cores,
            PTRDIFF_MAX);
}

TEST_F(ControlGroups, APathMayHaveColons)
{
  const std::string group = "/system.slice/pod1.slice:cri-containerd:abc";
  EXPECT_EQ(LimitsOf("4:memory:" + group + "\n", { { "memory" + group + "/memory.limit_in_bytes", "4096" } }).memory,
            4096);
}

TEST(ThreadCount, StaysWhenTheAllowedCoresChange)
{
  const unsigned before = Execution{}.ThreadCount();
  std::thread([&] {
    cpu_set_t one;
    CPU_ZERO(&one);
    CPU_SET(sched_getcpu(), &one);
    ASSERT_EQ(sched_setaffinity(0, sizeof(one), &one), 0);
    EXPECT_EQ(Execution{}.ThreadCount(), before);
  }).join();
}

} // namespace

#endif
