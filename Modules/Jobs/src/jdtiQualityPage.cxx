#include "jdtiQuality.h"
#include "jdtiStudyFiles.h"
#include "jdtiWords.h"

namespace jdti::jobs
{
namespace
{

using namespace core;

constexpr const char * PageHead = R"html(<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>Tensor quality</title>
<style>
:root { color-scheme: light dark; font: 15px/1.4 system-ui, sans-serif; }
body { margin: 1rem auto; padding: 0 1rem; max-width: 100rem; }
h1 { font-size: 1.4rem; margin: 0; }
p { margin: .4rem 0; max-width: 60rem; }
table { border-collapse: collapse; width: 100%; }
thead { position: sticky; top: 0; background: Canvas; z-index: 1; }
th, td { padding: .4rem .5rem; border-bottom: 1px solid #8886; text-align: right; font-variant-numeric: tabular-nums; }
td { white-space: nowrap; }
th:first-child, td:first-child { text-align: left; white-space: normal; overflow-wrap: anywhere; min-width: 14rem; }
th button { font: inherit; color: inherit; text-align: inherit; background: none; border: 0; padding: 0; cursor: pointer; }
th[aria-sort=ascending] button::after { content: " \25B2"; }
th[aria-sort=descending] button::after { content: " \25BC"; }
.doubtful { background: #e8a00024; }
.doubtful td:first-child { box-shadow: inset 4px 0 #d97700; }
td ul { margin: .3rem 0 0; padding-left: 1.1rem; font-size: .9rem; }
.pictures { white-space: nowrap; width: 1px; }
.plane { position: relative; padding: 0; border: 0; margin: 0 1px; background: #000; width: 9.5rem; cursor: zoom-in; vertical-align: middle; }
.plane img { display: block; width: 100%; image-rendering: pixelated; }
.plane i { position: absolute; color: #fc5; font: bold .75rem/1 sans-serif; text-shadow: 0 0 3px #000; }
.l { left: 2px; top: 48%; } .r { right: 2px; top: 48%; } .t { top: 2px; left: 48%; } .b { bottom: 2px; left: 48%; }
dialog { border: 0; padding: .5rem; background: #000; color: #fff; overflow-wrap: anywhere; }
dialog::backdrop { background: #000a; }
dialog .plane { width: 80vmin; cursor: zoom-out; } dialog .plane i { font-size: 1.3rem; } dialog p { max-width: 80vmin; }
@media (max-width: 75rem) {
  table, thead, tbody { display: block; }
  thead { position: static; }
  tr { display: flex; flex-wrap: wrap; border-bottom: 1px solid #8886; padding: .3rem 0; }
  th, td, th:first-child { border: 0; text-align: left; min-width: 0; padding: .2rem .5rem; }
  td:first-child, td.pictures { flex: 0 0 calc(100% - 1rem); }
  th.pictures, td:empty { display: none; }
  td[data-name]::before { content: attr(data-name); display: block; font-size: .75rem; opacity: .7; }
  td .plane { width: min(32.5%, 14rem); }
}
</style>
<h1>Tensor quality</h1>
)html";

constexpr const char * PageLegend = R"html(
<p>Colour FA is <b style="color:#e33">left-right</b>, <b style="color:#2a2">front-back</b> and <b style="color:#57f">up-down</b>,
with the subject's right on the left. Click a picture to enlarge it, and a heading to sort.
The noise level is the relative error of a diffusivity. Failed fits are not positive definite, or far too large.
The divergence is the median from the mean of the subjects that share a grid.</p>
)html";

constexpr const char * PageFoot = R"html(</tbody></table>
<dialog><p></p><div></div></dialog>
<script>
const body = document.querySelector("tbody"), dialog = document.querySelector("dialog");
for (const heading of document.querySelectorAll("th:not(.pictures)")) {
  heading.onclick = () => {
    const sign = heading.ariaSort === "ascending" ? -1 : 1;
    for (const other of heading.parentNode.cells) other.ariaSort = null;
    heading.ariaSort = sign > 0 ? "ascending" : "descending";
    const key = row => row.cells[heading.cellIndex].dataset.key;
    const order = (a, b) => "number" in heading.dataset ? a - b : a.localeCompare(b, undefined, { numeric: true });
    // Empty cells come last, either way.
    body.append(...[...body.rows].sort((a, b) => !key(a) - !key(b) || sign * order(key(a), key(b))));
  };
}
body.onclick = event => {
  const plane = event.target.closest(".plane");
  if (plane) {
    dialog.firstChild.textContent = plane.closest("tr").cells[0].dataset.key;
    dialog.lastChild.replaceChildren(plane.cloneNode(true));
    dialog.showModal();
  }
};
dialog.onclick = () => dialog.close();
</script>
</html>
)html";

std::string
Cell(const std::string & heading, const std::string & key, const std::string & text)
{
  return "<td data-name=\"" + heading + "\" data-key=\"" + key + "\">" + text + "</td>";
}

} // namespace

void
WritePage(const File & page, const std::vector<Quality> & subjects, const Spool & pictures)
{
  const auto doubtful =
    std::count_if(subjects.begin(), subjects.end(), [](const Quality & each) { return !each.doubts.empty(); });
  std::string head = PageHead +
                     ("<p><b>Doubtful: " + std::to_string(doubtful) + " of " + std::to_string(subjects.size())) +
                     ".</b> Checked by jdti " JDTI_VERSION ".</p>" + PageLegend;
  head += "<table><thead><tr><th><button>Subject</button></th><th class=pictures>Axial, coronal, sagittal</th>";
  for (const Quality::Column & column : Quality::Columns)
  {
    head += std::string("<th data-number><button>") + column.heading + "</button></th>";
  }
  Append(page, head + "<th><button>Anatomy</button></th></tr></thead><tbody>\n");

  for (const Quality & subject : subjects)
  {
    std::string reasons;
    for (const Advice & doubt : subject.doubts)
    {
      reasons += "<li>" + Escaped(ToUtf8(doubt.Worded(FrontEnd::CommandLine))) + "</li>";
    }
    const std::string file = Escaped(ToUtf8(subject.file));
    std::string       row = reasons.empty() ? "<tr>" : "<tr class=doubtful>";
    row += "<td data-key=\"" + file + "\"><b>" + file + "</b>" + (reasons.empty() ? "" : "<ul>" + reasons + "</ul>") +
           "</td>";
    row += "<td class=pictures>" + pictures.Of<std::string>(subject.number) + "</td>";
    for (const Quality::Column & column : Quality::Columns)
    {
      row += Cell(column.heading, CsvNumber(subject.*column.figure), CsvNumber(subject.*column.figure, 3));
    }
    Append(page, row + Cell("Anatomy", subject.anatomy, subject.anatomy) + "</tr>\n");
  }
  Append(page, PageFoot);
}

} // namespace jdti::jobs
