#include "Command.h"

#include "AllCommands.h"

int
main(int argc, char ** argv)
{
  return jdti::cli::RunProgram(argc, argv, jdti::cli::AllCommands());
}
