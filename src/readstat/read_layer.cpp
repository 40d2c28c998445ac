// The optional module that reads the files of Stata, SPSS and SAS.
#include <algorithm>
#include <filesystem>
#include <memory>

#include <readstat.h>
#include <strings.h>

#include "input/column_builder.hpp"
#include "readstat/date_formats.hpp"

namespace bml {
namespace {

using Parse = readstat_error_t (*)(readstat_parser_t*, const char*, void*);

std::pair<Program, Parse> format_of(const std::filesystem::path& file) {
  const auto is = [extension = file.extension().string()](const char* known) {
    return strcasecmp(extension.c_str(), known) == 0;
  };
  if (is(".dta")) return {Program::stata, readstat_parse_dta};
  if (is(".xpt")) return {Program::sas, readstat_parse_xport};
  if (is(".sas7bdat")) return {Program::sas, readstat_parse_sas7bdat};
  return {Program::spss, is(".por") ? readstat_parse_por : readstat_parse_sav};
}

bool is_text(readstat_value_t value) { return readstat_value_type_class(value) == READSTAT_TYPE_CLASS_STRING; }

class StatisticalFile {
 public:
  StatisticalFile(const LayerRequest& request, SpatialLayer& result) : request_(request), result_(result) {}

  void read() {
    const std::filesystem::path file = request_.path;
    const auto [program, parse_table] = format_of(file);
    program_ = program;
    parse(parse_table, file);
    // SAS keeps value labels in a catalog.
    for (const auto& catalog :
         {std::filesystem::path(file).replace_extension(".sas7bcat"), file.parent_path() / "formats.sas7bcat"}) {
      if (program != Program::sas || !result_.error.empty() || !result_.files.empty() || !is_regular_file(catalog))
        continue;
      result_.files.push_back(catalog);
      parse(readstat_parse_sas7bcat, catalog);
    }
    if (!result_.error.empty()) return;
    move_columns_into(result_, columns_);
    for (std::size_t column = 0; column < variables_.size(); ++column) {
      const Variable& variable = variables_[column];
      if (variable.is_wanted && variable.cells != result_.features)
        result_.error = "its last row is cut short. Copy or export the file again.";
      if (result_.columns[column].type == LayerColumn::Type::numbers)
        result_.columns[column].value_labels = labels_[variable.label_set];
    }
  }

 private:
  struct Variable {
    bool is_wanted;
    std::string label_set;
    std::optional<DateCount> dates;
    std::size_t cells = 0;
  };

  // No exception may pass through ReadStat.
  template <class Work>
  static int guarded(void* context, const Work& work) {
    auto& self = *static_cast<StatisticalFile*>(context);
    try {
      work(self);
      if (self.bytes_ <= self.request_.most_bytes) return READSTAT_HANDLER_OK;
    } catch (const std::bad_alloc&) {
      self.bytes_ = HUGE_VAL;
    }
    return READSTAT_HANDLER_ABORT;
  }

  void parse(Parse parse_file, const std::filesystem::path& file) {
    const std::unique_ptr<readstat_parser_t, void (*)(readstat_parser_t*)> parser(readstat_parser_init(),
                                                                                  readstat_parser_free);
    if (!request_.encoding.empty()) readstat_set_file_character_encoding(parser.get(), request_.encoding.c_str());
    readstat_set_variable_handler(
        parser.get(), [](int, readstat_variable_t* variable, const char* label_set, void* context) {
          return guarded(context, [&](StatisticalFile& self) { self.add_variable(variable, label_set); });
        });
    readstat_set_value_handler(
        parser.get(), [](int row, readstat_variable_t* variable, readstat_value_t value, void* context) {
          return guarded(context, [&](StatisticalFile& self) { self.add_value(row, variable, value); });
        });
    readstat_set_value_label_handler(
        parser.get(), [](const char* label_set, readstat_value_t value, const char* label, void* context) {
          return guarded(context, [&](StatisticalFile& self) {
            if (!is_text(value) && label != nullptr && !std::isnan(readstat_double_value(value)))
              self.labels_[label_set][readstat_double_value(value)] = label;
          });
        });
    const readstat_error_t outcome = parse_file(parser.get(), file.c_str(), this);
    if (outcome == READSTAT_OK) return;
    const bool is_encoding = outcome == READSTAT_ERROR_UNSUPPORTED_CHARSET ||
                             (outcome >= READSTAT_ERROR_CONVERT && outcome <= READSTAT_ERROR_CONVERT_LONG_STRING);
    result_.error =
        bytes_ > request_.most_bytes
            ? "its values do not fit in memory. Export only the rows and columns in use."
            : fmt::format(
                  "ReadStat says{}: {}. {}", result_.files.empty() ? "" : " of " + file.filename().string(),
                  readstat_error_message(outcome),
                  is_encoding
                      ? "Set data.encoding to that of the file."
                      : "The file may be damaged, or of another kind than its extension says; export it again.");
  }

  void add_variable(const readstat_variable_t* variable, const char* label_set) {
    using Type = LayerColumn::Type;
    const char* name = variable->name;
    const bool has_text = readstat_variable_get_type_class(variable) == READSTAT_TYPE_CLASS_STRING;
    const bool is_wanted = request_.all_columns || request_.wants_whole_numbers ||
                           std::ranges::any_of(request_.columns, [&](const std::string& column) {
                             return strcasecmp(column.c_str(), name) == 0;
                           });
    const auto dates = has_text ? std::nullopt : date_count(program_, variable->format);
    variables_.push_back({is_wanted, label_set != nullptr ? label_set : "", dates});
    columns_.emplace_back(name, !is_wanted ? Type::not_read
                                : has_text ? Type::text
                                : dates    ? Type::dates
                                           : Type::numbers);
    if (has_text) result_.text_fields.emplace_back(name);
  }

  void add_value(std::size_t row, readstat_variable_t* variable, readstat_value_t value) {
    result_.features = row + 1;
    const std::size_t column = readstat_variable_get_index(variable);
    if (column >= variables_.size() || !variables_[column].is_wanted) return;
    ++variables_[column].cells;
    bytes_ += sizeof(double);
    // This includes .a to .z, and the codes that SPSS declares as missing.
    if (readstat_value_is_missing(value, variable) != 0) return columns_[column].add_number(no_number);
    if (is_text(value)) {
      const std::string_view text = readstat_string_value(value) != nullptr ? readstat_string_value(value) : "";
      bytes_ += static_cast<double>(text.size());
      return columns_[column].add_text(text);
    }
    const std::optional<DateCount>& dates = variables_[column].dates;
    columns_[column].add_number(dates ? dates->days(readstat_double_value(value)) : readstat_double_value(value));
  }

  const LayerRequest& request_;
  SpatialLayer& result_;
  Program program_ = Program::stata;
  std::vector<Variable> variables_;
  std::vector<ColumnBuilder> columns_;
  std::map<std::string, std::map<double, std::string>> labels_;
  double bytes_ = 0;
};

}  // namespace

extern "C" void bml_read_layer(const LayerRequest& request, SpatialLayer& result) {
  StatisticalFile(request, result).read();
}

}  // namespace bml
