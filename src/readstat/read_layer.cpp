// The optional module that reads the files of Stata, SPSS and SAS.
#include <algorithm>
#include <memory>
#include <set>
#include <stdexcept>

#include <readstat.h>
#include <strings.h>

#include "input/column_builder.hpp"
#include "readstat/date_formats.hpp"
#include "readstat/file_image.hpp"
#include "readstat/stata_image.hpp"
#include "readstat/transport_image.hpp"
#include "system/path.hpp"

namespace bml {
namespace {

using Parse = readstat_error_t (*)(readstat_parser_t*, const char*, void*);

std::pair<Program, Parse> format_of(const Path& file) {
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
    const Path file = request_.path;
    const auto [program, parse_table] = format_of(file);
    program_ = program;
    FileImage image(file);
    if (program == Program::stata && is_tagged_dta(image.bytes)) long_strings_ = LongStrings(image.bytes);
    if (parse_table == readstat_parse_xport) stated_rows_ = keep_one_member(image.bytes, request_.layer);
    parse(parse_table, file, image);
    if (result_.error.empty() && is_cut_short(parse_table, image))
      result_.error = "it is cut short. Copy or export it again.";
    // SAS keeps value labels in a catalog.
    for (const Path& catalog :
         {Path(Path(file).replace_extension(".sas7bcat")), file.parent_path() / "formats.sas7bcat"}) {
      if (program != Program::sas || !result_.error.empty() || !result_.files.empty() || !is_regular_file(catalog))
        continue;
      result_.files.push_back(catalog);
      FileImage labels(catalog);
      parse(readstat_parse_sas7bcat, catalog, labels);
    }
    if (!result_.error.empty()) return;
    move_columns_into(result_, columns_);
    for (std::size_t column = 0; column < variables_.size(); ++column) {
      const Variable& variable = variables_[column];
      if (variable.is_wanted && variable.cells != result_.features)
        result_.error = "its last row is cut short. Copy or export the file again.";
      if (result_.columns[column].type != LayerColumn::Type::numbers) continue;
      // An older Stata file has no mark at its end, so a cut between two sets of labels shows only in this way.
      if (program == Program::stata && !is_tagged_dta(image.bytes) && !variable.label_set.empty() &&
          !label_sets_.contains(variable.label_set))
        result_.fields_without_labels.push_back(columns_[column].name());
      result_.columns[column].value_labels = labels_[variable.label_set];
    }
  }

 private:
  struct Variable {
    bool is_wanted;
    // Text that is read only in case it numbers the rows.
    bool keeps_digits_only;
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
    } catch (const std::runtime_error& error) {
      self.result_.error = error.what();
    }
    return READSTAT_HANDLER_ABORT;
  }

  // ReadStat takes the end of these formats' files for the end of their rows or labels, wherever it comes.
  bool is_cut_short(Parse parse_table, const FileImage& image) const {
    if (result_.features > 0 && result_.features < stated_rows_.value_or(0)) return true;
    const std::string_view rest = std::string_view(image.bytes).substr(image.bytes.size() - image.last_got);
    if (parse_table == readstat_parse_xport) return rest.find_first_not_of({" \0", 2}) != std::string_view::npos;
    // After the last set of labels it asks for the length of another.
    if (parse_table == readstat_parse_dta)
      return !is_tagged_dta(image.bytes) && (!rest.empty() || image.last_asked > 4);
    // A portable file's last line is filled with Z.
    const std::size_t last = image.bytes.find_last_not_of({" \r\n\x1A\0", 5});
    return parse_table == readstat_parse_por && last != std::string::npos && image.bytes[last] != 'Z';
  }

  void parse(Parse parse_file, const Path& file, FileImage& image) {
    const std::unique_ptr<readstat_parser_t, void (*)(readstat_parser_t*)> parser(readstat_parser_init(),
                                                                                  readstat_parser_free);
    image.lend_to(parser.get());
    // Stata's files declare no encoding. Their text is decoded as any file's is, and so is text that the config
    // decodes.
    if (program_ == Program::stata || !request_.encoding.empty())
      readstat_set_handler_character_encoding(parser.get(), nullptr);
    readstat_set_metadata_handler(parser.get(), [](readstat_metadata_t* metadata, void* context) {
      return guarded(context, [&](StatisticalFile& self) {
        if (const int rows = readstat_get_row_count(metadata); rows > 0) self.stated_rows_ = rows;
      });
    });
    readstat_set_variable_handler(
        parser.get(), [](int, readstat_variable_t* variable, const char* label_set, void* context) {
          bool is_skipped = false;
          const int status =
              guarded(context, [&](StatisticalFile& self) { is_skipped = !self.add_variable(variable, label_set); });
          return status == READSTAT_HANDLER_OK && is_skipped ? int{READSTAT_HANDLER_SKIP_VARIABLE} : status;
        });
    readstat_set_value_handler(
        parser.get(), [](int row, readstat_variable_t* variable, readstat_value_t value, void* context) {
          return guarded(context, [&](StatisticalFile& self) { self.add_value(row, variable, value); });
        });
    readstat_set_value_label_handler(
        parser.get(), [](const char* label_set, readstat_value_t value, const char* label, void* context) {
          return guarded(context, [&](StatisticalFile& self) {
            self.label_sets_.emplace(label_set);
            if (!is_text(value) && label != nullptr && !std::isnan(readstat_double_value(value)))
              self.labels_[label_set][readstat_double_value(value)] = label;
          });
        });
    const readstat_error_t outcome = parse_file(parser.get(), file.string().c_str(), this);
    if (outcome == READSTAT_OK || !result_.error.empty()) return;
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

  // Returns whether its values are needed. Text that is skipped cannot fail to decode.
  bool add_variable(const readstat_variable_t* variable, const char* label_set) {
    using Type = LayerColumn::Type;
    const char* name = variable->name;
    const bool has_text = readstat_variable_get_type_class(variable) == READSTAT_TYPE_CLASS_STRING ||
                          long_strings_.has_column(variables_.size());
    // A name that is not decoded yet may be any of those asked for that go beyond ASCII.
    const auto is_ascii = [](std::string_view text) {
      return std::ranges::all_of(text, [](unsigned char letter) { return letter < 0x80; });
    };
    const bool is_named = request_.all_columns || std::ranges::any_of(request_.columns, [&](const std::string& column) {
                            return strcasecmp(column.c_str(), name) == 0 || (!is_ascii(column) && !is_ascii(name));
                          });
    const bool is_wanted = is_named || request_.wants_whole_numbers;
    const auto dates = has_text ? std::nullopt : date_count(program_, variable->format);
    variables_.push_back({is_wanted, has_text && !is_named, label_set != nullptr ? label_set : "", dates});
    columns_.emplace_back(name, !is_wanted ? Type::not_read
                                : has_text ? Type::text
                                : dates    ? Type::dates
                                           : Type::numbers);
    if (has_text) result_.text_fields.emplace_back(name);
    return is_wanted || !has_text;
  }

  void add_value(std::size_t row, readstat_variable_t* variable, readstat_value_t value) {
    result_.features = row + 1;
    const std::size_t column = readstat_variable_get_index(variable);
    if (column >= variables_.size() || !variables_[column].is_wanted) return;
    ++variables_[column].cells;
    bytes_ += sizeof(double);
    // This includes .a to .z, and the codes that SPSS declares as missing.
    if (readstat_value_is_missing(value, variable) != 0) return columns_[column].add_number(no_number);
    if (is_text(value) || long_strings_.has_column(column)) {
      std::string_view text = !is_text(value) ? long_strings_.text_of(readstat_double_value(value))
                              : readstat_string_value(value) != nullptr ? readstat_string_value(value)
                                                                        : "";
      if (variables_[column].keeps_digits_only && text.find_first_not_of(" .0123456789") != std::string_view::npos)
        text = "";
      bytes_ += static_cast<double>(text.size());
      return columns_[column].add_text(text);
    }
    const double stored = readstat_double_value(value);
    const std::optional<DateCount>& dates = variables_[column].dates;
    columns_[column].add_number(dates                                               ? dates->days(stored)
                                : readstat_value_type(value) == READSTAT_TYPE_FLOAT ? decimal_of_float(stored)
                                                                                    : stored);
  }

  const LayerRequest& request_;
  SpatialLayer& result_;
  Program program_ = Program::stata;
  std::vector<Variable> variables_;
  std::vector<ColumnBuilder> columns_;
  std::map<std::string, std::map<double, std::string>> labels_;
  std::set<std::string> label_sets_;
  LongStrings long_strings_;
  std::optional<std::size_t> stated_rows_;
  double bytes_ = 0;
};

}  // namespace

extern "C" void bml_read_layer(const LayerRequest& request, SpatialLayer& result) {
  try {
    StatisticalFile(request, result).read();
  } catch (const std::runtime_error& error) {
    result.error = error.what();
  }
}

}  // namespace bml
