#include "Manual.h"
#include "jdtiWords.h"

#include <algorithm>
#include <numeric>
#include <sstream>
#include <utility>

namespace jdti::cli
{

namespace
{

using core::Joined;
using core::Replaced;

std::string
Spelling(const Entry & entry)
{
  const std::string value = entry.choices.empty() ? entry.value : Joined(entry.choices, "|");
  return Joined(entry.names, ", ") + (value.empty() ? "" : " " + value);
}

std::string
Synopsis(const Page & page)
{
  std::string line = "jdti " + page.command;
  for (const Entry & entry : page.entries)
  {
    if (entry.IsOption())
    {
      line += entry.required ? " " + entry.names.back() + " " + entry.value : "";
    }
    else
    {
      line += entry.required ? " " + entry.names[0] + (entry.repeats ? "..." : "") : " [" + entry.names[0] + "]";
    }
  }
  return line + " [OPTIONS]";
}

/** The options that many commands have, which a manual describes once. */
std::vector<Entry>
SharedOptions(const std::vector<Page> & pages)
{
  std::vector<Entry> shared;
  for (const Page & page : pages)
  {
    std::copy_if(page.entries.begin(), page.entries.end(), std::back_inserter(shared), [&](const Entry & entry) {
      const auto has = [&](const Page & each) {
        return std::count(each.entries.begin(), each.entries.end(), entry) > 0;
      };
      return entry.IsOption() && std::count_if(pages.begin(), pages.end(), has) >= 4 &&
             std::count(shared.begin(), shared.end(), entry) == 0;
    });
  }
  return shared;
}

/** How one format sets the parts of a manual. */
struct Style
{
  std::string (*heading)(const std::string &);
  std::string (*paragraph)(const std::string &);
  std::string (*code)(const std::string &);
  std::string (*table)(const std::vector<Entry> &);
};

std::string
Typeset(const std::vector<Page> & pages, const Style & style)
{
  const std::vector<Entry> shared = SharedOptions(pages);
  std::string              text;
  for (const Page & page : pages)
  {
    std::vector<Entry>       own;
    std::vector<std::string> others;
    for (const Entry & entry : page.entries)
    {
      std::count(shared.begin(), shared.end(), entry) > 0 ? others.push_back(entry.names.back()) : own.push_back(entry);
    }
    text += style.heading("jdti " + page.command) + style.paragraph(page.summary + ".") + style.code(Synopsis(page)) +
            style.table(own);
    text += others.empty() ? "" : style.paragraph("Shared options: " + Joined(others, ", ") + ".");

    const std::size_t example = std::min(page.footer.find("Example"), page.footer.size());
    const std::string remarks = page.footer.substr(0, page.footer.find_last_not_of('\n', example - 1) + 1);
    text += example == 0 ? "" : style.paragraph(remarks);
    if (example < page.footer.size())
    {
      const std::size_t start = page.footer.find(": ", example) + 2;
      text += style.code(Replaced(page.footer.substr(start), { { "\n" + std::string(start - example, ' '), "\n" } }));
    }
  }
  return text + style.heading("Shared options") + style.table(shared);
}

std::string
Roff(const std::string & text)
{
  return "\\&" + Replaced(text, { { "\\", "\\e" }, { "-", "\\-" }, { "\n", "\n\\&" } }) + "\n";
}

std::string
RoffTable(const std::vector<Entry> & entries)
{
  std::string text;
  for (const Entry & entry : entries)
  {
    text += ".TP\n.B " + Roff(Replaced(Spelling(entry), { { "|", " | " } })) + Roff(entry.help);
  }
  return text;
}

std::string
MarkdownTable(const std::vector<Entry> & entries)
{
  std::string text = "\n| Argument | Meaning |\n|---|---|\n";
  for (const Entry & entry : entries)
  {
    text += "| `" + Replaced(Spelling(entry), { { "|", "\\|" } }) + "` | " +
            Replaced(entry.help, { { "|", "\\|" }, { "\n", "<br>" } }) + " |\n";
  }
  return text;
}

} // namespace

std::string
ManPage(const std::vector<Page> & pages, const std::string & summary, const std::string & version)
{
  const Style roff{ [](const std::string & text) { return ".SS " + Roff(text); },
                    [](const std::string & text) { return ".PP\n" + Roff(text); },
                    [](const std::string & text) { return ".PP\n.EX\n" + Roff(text) + ".EE\n"; },
                    RoffTable };
  return ".TH JDTI 1 \"\" \"jdti " + version + "\"\n.SH NAME\njdti \\- " + summary +
         "\n.SH SYNOPSIS\n.B jdti\nCOMMAND ARGUMENTS [OPTIONS]\n.SH COMMANDS\n" + Typeset(pages, roff) +
         ".SH EXIT STATUS\n0 for success, even with warnings; 1 for a failure; 2 for a wrong call.\n";
}

std::string
MarkdownReference(const std::vector<Page> & pages)
{
  const Style markdown{ [](const std::string & text) { return "\n## " + text + "\n"; },
                        [](const std::string & text) {
                          return "\n" + Replaced(text, { { "*", "\\*" } }) + "\n";
                        },
                        [](const std::string & text) { return "\n```text\n" + text + "\n```\n"; },
                        MarkdownTable };
  return "# Commands\n\n`jdti manual --markdown` writes this page from the commands' own help.\n" +
         Typeset(pages, markdown);
}

std::string
Completion(const std::vector<Page> & pages, const std::string & shell)
{
  std::ostringstream       cases;
  std::vector<std::string> commands;
  for (const Page & page : pages)
  {
    std::vector<std::string> options{ "--help" };
    std::string              otherwise;
    for (const Entry & entry : page.entries)
    {
      if (entry.IsOption())
      {
        options.push_back(entry.names.back());
      }
      const std::string words = "words='" + Joined(entry.choices, " ") + "' ;;\n";
      if (!entry.choices.empty() && entry.IsOption())
      {
        cases << "  " << page.command << ':' << entry.names.back() << ":*) " << words;
      }
      else if (!entry.choices.empty())
      {
        otherwise = "  " + page.command + ":*) " + words;
      }
    }
    cases << "  " << page.command << ":*:-*) words='" << Joined(options, " ") << "' ;;\n" << otherwise;
    commands.push_back(page.command);
  }
  return std::string(
           shell == "zsh"
             ? "autoload -U +X compinit bashcompinit && { (($+functions[compdef])) || compinit; } && bashcompinit\n"
             : "") +
         "_jdti() {\n  local words='' current=${COMP_WORDS[COMP_CWORD]}\n"
         "  case ${COMP_WORDS[1]}:${COMP_WORDS[COMP_CWORD - 1]}:$current in\n" +
         cases.str() + "  esac\n  ((COMP_CWORD > 1)) || words='" + Joined(commands, " ") +
         " --help --version'\n"
         "  # shellcheck disable=SC2207\n  COMPREPLY=($(compgen -W \"$words\" -- \"$current\"))\n}\ncomplete -o "
         "default -F _jdti jdti\n";
}

std::string
Suggestion(const std::string & word, const std::vector<std::string> & known)
{
  std::string nearest;
  std::size_t fewest = word.size() > 5 ? 3 : 2;
  for (const std::string & candidate : known)
  {
    // Levenshtein's distance, a row at a time.
    std::vector<std::size_t> row(candidate.size() + 1);
    std::iota(row.begin(), row.end(), 0);
    for (const char letter : word)
    {
      for (std::size_t i = 1, diagonal = row[0]++; i < row.size(); ++i)
      {
        diagonal = std::exchange(
          row[i], std::min({ row[i] + 1, row[i - 1] + 1, diagonal + (letter == candidate[i - 1] ? 0 : 1) }));
      }
    }
    const std::size_t slips =
      word.size() > 3 && candidate.rfind(word, 0) == 0 ? std::min<std::size_t>(row.back(), 1) : row.back();
    nearest = slips < fewest ? candidate : nearest;
    fewest = std::min(fewest, slips);
  }
  return nearest.empty() ? "" : "; did you mean " + nearest + "?";
}

} // namespace jdti::cli
