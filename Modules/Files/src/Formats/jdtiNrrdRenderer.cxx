#include "Formats/jdtiFormats.h"
#include "jdtiFrame.h"
#include "Formats/jdtiNrrdTerms.h"
#include "Bytes/jdtiText.h"
#include "Formats/jdtiTextHeader.h"

namespace jdti::core
{
namespace
{

std::string
VectorText(const Vector3 & v, double divisor = 1)
{
  return "(" + ToText(v[0] / divisor) + "," + ToText(v[1] / divisor) + "," + ToText(v[2] / divisor) + ")";
}

/** Writes a header, taking what it can from that of the input. */
class Renderer
{
public:
  explicit Renderer(const OutputPlan & plan)
    : m_Plan(plan)
    , m_Kept(plan.kept ? *plan.kept : m_Nothing)
    , m_Table(m_Kept.path, m_Kept.fields)
    , m_FromRAS(plan.kept ? plan.kept->spaceToRAS : LPSToRAS)
  {
    const Field * dimension = m_Table.Find({ "dimension" });
    const int     axis = m_Kept.storage.componentAxis;
    m_KeepsAxes = plan.keepsLayout && m_Kept.spatialAxes == 3 && ToInteger(dimension->value) == Dimension() &&
                  (Dimension() == 3 || axis == (plan.packing == Packing::Planar ? 3 : 0));
  }

  std::string
  Render()
  {
    AddNotes(true);
    Keep({ "content" }, m_Plan.keepsLayout);
    Add("type", WrittenName(m_Plan.stored, &StoredTypeNames::nrrd));
    Add("dimension", std::to_string(Dimension()));
    AddGeometry();
    Keep({ "sampleunits" }, m_Plan.keepsLayout && m_Plan.scale == 1);
    Add("endian", HostIsBigEndian ? "big" : "little");
    Add("encoding", m_Plan.encoding == Encoding::Gzip ? "gzip" : "raw");
    AddMeasurementFrame();
    AddNotes(false);
    if (m_Plan.content == Content::Tensor && (Kind() == "list" || (m_KeptKinds && !m_Kept.statesTensor)))
    {
      m_Text += std::string(OrderKey) + NameOf(m_Plan.order) + "\n";
    }
    if (m_Plan.Detached())
    {
      Add("data file", DataFileName(m_Plan.dataPath));
      return m_Text;
    }
    return m_Plan.encoding == Encoding::Raw ? Aligned(m_Text + "\n", "dimension:") : m_Text + "\n";
  }

private:
  int
  Dimension() const
  {
    return m_Plan.storedComponents == 1 ? 3 : 4;
  }

  void
  Add(const std::string & name, const std::string & value)
  {
    m_Text += name + ": " + value + "\n";
  }

  bool
  Keep(std::initializer_list<std::string_view> names, bool stillTrue)
  {
    const Field * field = stillTrue ? m_Table.Find(names) : nullptr;
    if (field != nullptr)
    {
      Add(Lowercase(field->name), field->value);
    }
    return field != nullptr;
  }

  void
  AddPerAxis(const std::string & name, const std::string & component, const std::array<std::string, 3> & space)
  {
    const std::string three = space[0] + " " + space[1] + " " + space[2];
    Add(name,
        Dimension() == 3 ? three
                         : (m_Plan.packing == Packing::Planar ? three + " " + component : component + " " + three));
  }

  std::string
  Kind() const
  {
    if (m_Plan.content == Content::Tensor)
    {
      return m_Plan.order == Order::Upper && m_Plan.storedComponents != 8 ? TensorKind(m_Plan.storedComponents)
                                                                          : "list";
    }
    const bool colour = m_Plan.type == ScalarType::UInt8 && m_Plan.storedComponents == 3;
    return colour ? "RGB-color" : (m_Plan.content == Content::Vector ? "vector" : "list");
  }

  void
  AddGeometry()
  {
    const Field * space = m_Table.Find({ "space" });
    const bool    hasTime = space != nullptr && HasTime(space->value);
    if (!Keep({ "space" }, !hasTime))
    {
      Add("space",
          std::string(m_FromRAS[0][0] > 0 ? "right" : "left") + (m_FromRAS[1][1] > 0 ? "-anterior" : "-posterior") +
            "-superior");
    }
    const Field *  units = m_Table.Find({ "spaceunits" });
    const bool     keepsUnits = units != nullptr && Words(units->value).size() == 3;
    const double   unit = keepsUnits ? m_Kept.millimetresPerUnit : 1;
    const Index3 & size = m_Plan.grid.size;
    const Matrix3  steps = MatrixTranspose(MatrixProduct(m_FromRAS, m_Plan.grid.axes));

    AddPerAxis("sizes",
               std::to_string(m_Plan.storedComponents),
               { std::to_string(size[0]), std::to_string(size[1]), std::to_string(size[2]) });
    AddPerAxis("space directions",
               "none",
               { VectorText(steps[0], unit), VectorText(steps[1], unit), VectorText(steps[2], unit) });
    m_KeptKinds = Keep({ "kinds" }, m_KeepsAxes);
    if (!m_KeptKinds)
    {
      AddPerAxis("kinds", Kind(), { "domain", "domain", "domain" });
    }
    Keep({ "centerings", "centers" }, m_KeepsAxes);
    Keep({ "labels" }, m_KeepsAxes);
    Keep({ "thicknesses" }, m_KeepsAxes && m_Plan.keepsGrid);
    Keep({ "spaceunits" }, keepsUnits);
    Add("space origin", VectorText(MatrixProduct(m_FromRAS, m_Plan.grid.origin), unit));
  }

  void
  AddMeasurementFrame()
  {
    if (m_Plan.content != Content::Tensor && m_Plan.content != Content::Vector)
    {
      return;
    }
    const std::optional<Matrix3> & old = m_Kept.measurementFrameToRAS;
    const bool                     same =
      old && SameFrame(*old, m_Plan.storedToRAS) && Words(m_Table.Find({ "measurementframe" })->value).size() == 3;
    if (!Keep({ "measurementframe" }, same))
    {
      const Matrix3 columns = MatrixTranspose(MatrixProduct(m_FromRAS, m_Plan.storedToRAS));
      Add("measurement frame", VectorText(columns[0]) + " " + VectorText(columns[1]) + " " + VectorText(columns[2]));
    }
  }

  void
  AddNotes(bool comments)
  {
    for (const std::string & note : m_Kept.notes)
    {
      // With that modality, Slicer would take a map for a diffusion-weighted scan.
      const bool stale =
        StartsWith(note, OrderKey) || (m_Kept.content != m_Plan.content && StartsWith(note, "modality:="));
      if (!stale && StartsWith(Trimmed(note), "#") == comments)
      {
        m_Text += std::string(comments ? Trimmed(note) : note) + "\n";
      }
    }
  }

  const NativeHeader   m_Nothing{};
  const OutputPlan &   m_Plan;
  const NativeHeader & m_Kept;
  FieldTable           m_Table;
  /** Each space only reflects axes, and so is its own inverse. */
  Matrix3     m_FromRAS;
  bool        m_KeepsAxes = false;
  bool        m_KeptKinds = false;
  std::string m_Text = "NRRD0005\n";
};

} // namespace

std::string
RenderNrrd(const OutputPlan & plan, const WrittenData &)
{
  return Renderer(plan).Render();
}

} // namespace jdti::core
