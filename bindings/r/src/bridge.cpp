// bml::run for R. R/engine.R makes the request, a list with the fields of bml::Request.
//
// Rcpp carries R's errors and interrupts as exceptions that are no std::exception, so they stop a study, and go on in R
// once its threads have ended.
#include <algorithm>
#include <climits>
#include <cstdint>
#include <list>

#include <R_ext/Visibility.h>
#include <Rcpp/Lightest>

#include "bml/bml.hpp"

namespace {

// What the request's spans point to that is not R's own.
struct Storage {
  std::list<std::vector<std::uint8_t>> bytes;
  std::list<std::vector<std::string_view>> texts;
  // These protect the strings that `texts` points into. A lazy column, such as vroom's, does not keep those it makes.
  std::list<Rcpp::CharacterVector> strings;
  std::list<std::vector<bml::Link>> links;
};

// R/columns.R has made all text UTF-8.
std::vector<std::string> texts_of(SEXP texts) {
  std::vector<std::string> all;
  all.reserve(Rf_xlength(texts));
  for (R_xlen_t index = 0; index < Rf_xlength(texts); ++index) all.emplace_back(CHAR(STRING_ELT(texts, index)));
  return all;
}

std::vector<std::string> names_of(SEXP list) { return texts_of(Rf_getAttrib(list, R_NamesSymbol)); }
std::span<const double> doubles_of(SEXP values) { return {REAL_RO(values), static_cast<std::size_t>(XLENGTH(values))}; }
std::span<const int> integers_of(SEXP values) {
  return {INTEGER_RO(values), static_cast<std::size_t>(XLENGTH(values))};
}

Rcpp::CharacterVector r_texts(const std::vector<std::string>& texts) {
  const Rcpp::CharacterVector all(texts.size());
  for (std::size_t index = 0; index < texts.size(); ++index) {
    // R's strings end at the first zero byte.
    SET_STRING_ELT(all, static_cast<R_xlen_t>(index), Rf_mkCharCE(texts[index].c_str(), CE_UTF8));
  }
  return all;
}

Rcpp::CharacterVector r_text(std::string_view text) { return r_texts({std::string(text)}); }

bml::ColumnView lent_column(const std::string& name, SEXP column, Storage& storage) {
  if (TYPEOF(column) == REALSXP && Rf_inherits(column, "Date") == TRUE) return {name, bml::Dates{doubles_of(column)}};
  const auto flags = [&](const auto& values, auto is_set) -> std::span<const std::uint8_t> {
    std::ranges::transform(values, storage.bytes.emplace_back(values.size()).begin(), is_set);
    return storage.bytes.back();
  };
  if (TYPEOF(column) == REALSXP && Rf_inherits(column, "integer64") == TRUE) {
    // bit64 keeps its integers in the bytes of doubles, and takes the lowest for NA.
    const std::span values(static_cast<const std::int64_t*>(DATAPTR_RO(column)), XLENGTH(column));
    return {name, values, flags(values, [](std::int64_t value) { return value == INT64_MIN; })};
  }
  if (TYPEOF(column) == REALSXP) return {name, doubles_of(column)};
  if (TYPEOF(column) == STRSXP) {
    std::vector<std::string_view>& cells = storage.texts.emplace_back(XLENGTH(column));
    SEXP kept = storage.strings.emplace_back(XLENGTH(column));
    for (R_xlen_t row = 0; row < XLENGTH(kept); ++row) {
      SEXP cell = STRING_ELT(column, row);
      SET_STRING_ELT(kept, row, cell);
      if (cell != NA_STRING) cells[row] = CHAR(cell);
    }
    return {name, cells};
  }
  const std::span<const int> values = integers_of(column);
  const auto is_missing = [](int value) { return value == NA_INTEGER; };
  bml::ColumnView view{name, values};
  if (std::ranges::any_of(values, is_missing)) view.missing = flags(values, is_missing);
  if (Rf_isFactor(column) == TRUE) view.values = bml::Factor{values, texts_of(Rf_getAttrib(column, R_LevelsSymbol)), 1};
  if (TYPEOF(column) == LGLSXP) view.values = bml::Logicals{flags(values, [](int value) { return value != 0; })};
  return view;
}

void lend_data(const Rcpp::List& loans, bml::Request& request, Storage& storage) {
  const Rcpp::List tables = loans["tables"];
  for (const std::string& name : names_of(tables)) {
    const Rcpp::List columns = tables[name];
    bml::TableView& table = request.tables[name];
    for (const std::string& column : names_of(columns))
      table.columns.push_back(lent_column(column, VECTOR_ELT(columns, std::ssize(table.columns)), storage));
  }
  const Rcpp::List all_links = loans["links"];
  for (const std::string& name : names_of(all_links)) {
    const Rcpp::List given = all_links[name];
    const std::span<const int> first = integers_of(given["first"]);
    const std::span<const int> second = integers_of(given["second"]);
    std::vector<bml::Link>& links = storage.links.emplace_back(std::min(first.size(), second.size()));
    for (std::size_t index = 0; index < links.size(); ++index)
      links[index] = {static_cast<std::size_t>(first[index]) - 1, static_cast<std::size_t>(second[index]) - 1};
    request.links[name] = links;
    request.link_values[name] = doubles_of(given["values"]);
  }
}

template <class Vector, class Value>
Rcpp::RObject r_numbers(const std::vector<double>& numbers, Value missing) {
  Vector values(Rcpp::no_init(std::ssize(numbers)));
  std::ranges::transform(numbers, values.begin(),
                         [=](double number) { return std::isnan(number) ? missing : static_cast<Value>(number); });
  return Rcpp::wrap(values);
}

// Integers or doubles, with NA where missing, and factors.
Rcpp::RObject r_column(const bml::ResultColumn& column) {
  if (!column.is_text()) {
    const auto is_too_large = [](double number) { return std::abs(number) > INT_MAX; };
    return column.holds_counts && std::ranges::none_of(column.numbers, is_too_large)
               ? r_numbers<Rcpp::IntegerVector>(column.numbers, NA_INTEGER)
               : r_numbers<Rcpp::NumericVector>(column.numbers, NA_REAL);
  }
  Rcpp::IntegerVector codes(column.codes.size());
  std::ranges::transform(column.codes, codes.begin(), [](int code) { return code < 0 ? NA_INTEGER : code + 1; });
  codes.attr("levels") = r_texts(column.levels);
  codes.attr("class") = "factor";
  return Rcpp::wrap(codes);
}

template <class Items, class Name, class Value>
Rcpp::List named_list(Items& items, Name name_of, Value value_of) {
  Rcpp::List list(items.size());
  std::vector<std::string> names;
  for (auto& item : items) {
    list[std::ssize(names)] = value_of(item);
    names.push_back(name_of(item));
  }
  list.attr("names") = r_texts(names);
  return list;
}

Rcpp::List r_columns(const std::vector<bml::ResultColumn>& columns) {
  return named_list(
      columns, [](const bml::ResultColumn& column) { return column.name; }, r_column);
}

std::vector<bml::ResultColumn> columns_of(SEXP list) {
  std::vector<bml::ResultColumn> columns;
  for (const std::string& name : names_of(list)) {
    SEXP values = VECTOR_ELT(list, std::ssize(columns));
    bml::ResultColumn& column = columns.emplace_back(bml::ResultColumn{name});
    if (TYPEOF(values) == REALSXP) {
      column.numbers.assign(doubles_of(values).begin(), doubles_of(values).end());
      continue;
    }
    column.levels = texts_of(Rf_getAttrib(values, R_LevelsSymbol));
    for (const int code : integers_of(values)) column.codes.push_back(code == NA_INTEGER ? -1 : code - 1);
  }
  return columns;
}

// The R side answers with the message, where the user's code has failed.
Rcpp::List unless_failed(const Rcpp::RObject& answer) {
  if (TYPEOF(answer) == STRSXP) throw std::runtime_error(texts_of(answer).at(0));
  return Rcpp::as<Rcpp::List>(answer);
}

Rcpp::List r_weights(const bml::SparseWeights& weights) {
  Rcpp::IntegerVector first(weights.links.size());
  Rcpp::IntegerVector second(weights.links.size());
  std::ranges::transform(weights.links, first.begin(), [](bml::Link link) { return static_cast<int>(link.first + 1); });
  std::ranges::transform(weights.links, second.begin(),
                         [](bml::Link link) { return static_cast<int>(link.second + 1); });
  return Rcpp::List::create(first, second, Rcpp::NumericVector(weights.values.begin(), weights.values.end()));
}

std::vector<bml::UserEstimate> estimates_from(const Rcpp::List& code, const std::string& name, const bml::Draw& draw,
                                              const bml::DrawnData& data) {
  const Rcpp::Function lacks_graph = code["lacks_graph"];
  const Rcpp::Function estimate = code["estimate"];
  const auto scenario = static_cast<int>(draw.scenario);
  Rcpp::RObject weights;
  if (Rcpp::as<bool>(lacks_graph(r_text(name), scenario, data.has_fixed_weights))) weights = r_weights(data.weights());
  const Rcpp::List answer = unless_failed(estimate(r_text(name), scenario, static_cast<int>(draw.replication),
                                                   r_text(draw.settings), draw.seed, r_columns(data.columns), weights));
  std::vector<bml::UserEstimate> rows;
  for (const std::string& term : texts_of(answer["term"])) {
    const auto number = [&](const char* column) { return doubles_of(answer[column])[rows.size()]; };
    rows.push_back({term, number("estimate"), number("se"), number("lower"), number("upper")});
  }
  return rows;
}

// The list must outlive the functions.
bml::UserCode user_code_of(const Rcpp::List& code) {
  bml::UserCode user{.version = texts_of(code["version"]).at(0)};
  if (Rf_isFunction(code["generate"]) == TRUE) {
    user.generate = [&code](const bml::Draw& draw) {
      const Rcpp::Function generate = code["generate"];
      return columns_of(unless_failed(generate(r_text(draw.settings), draw.seed)));
    };
  }
  if (Rf_isFunction(code["truth"]) == TRUE) {
    user.truth = [&code](std::size_t /*scenario*/, std::string_view settings) {
      const Rcpp::Function truth = code["truth"];
      const Rcpp::RObject values = truth(r_text(settings));
      std::map<std::string, double> truths;
      std::size_t index = 0;
      for (const std::string& term : names_of(values)) truths[term] = doubles_of(values)[index++];
      return truths;
    };
  }
  for (const std::string& name : texts_of(code["names"])) {
    user.estimators.push_back({name, [&code, name](const bml::Draw& draw, const bml::DrawnData& data) {
                                 return estimates_from(code, name, draw, data);
                               }});
  }
  return user;
}

std::string text_in(const Rcpp::List& list, const char* name) { return texts_of(list[name]).at(0); }

bml::Response earlier_of(const Rcpp::List& given) {
  bml::Response earlier{.summary = text_in(given, "summary"),
                        .config = text_in(given, "config"),
                        .record = text_in(given, "record"),
                        .plot_data = text_in(given, "plot_data")};
  const Rcpp::List tables = given["tables"];
  for (const std::string& name : names_of(tables)) earlier.tables[name] = columns_of(tables[name]);
  return earlier;
}

bml::PredictionOptions prediction_options_of(const Rcpp::List& given) {
  const std::string type = text_in(given, "type");
  return {Rcpp::as<double>(given["level"]), text_in(given, "scale") == "response", type == "accuracy", type == "trend",
          type == "map"};
}

Rcpp::List list_of(bml::Response response) {
  using Rcpp::Named;
  const auto key = [](const auto& entry) { return entry.first; };
  // Each column is freed once R has it.
  const auto moved_table = [](auto& table) {
    return named_list(
        table.second, [](const bml::ResultColumn& column) { return column.name; },
        [](bml::ResultColumn& column) { return r_column(std::exchange(column, {column.name})); });
  };
  return Rcpp::List::create(
      Named("summary") = r_text(response.summary), Named("config") = r_text(response.config),
      Named("record") = r_text(response.record), Named("plot_data") = r_text(response.plot_data),
      Named("text") = r_text(response.text), Named("tables") = named_list(response.tables, key, moved_table),
      Named("files") = named_list(response.files, key, [](const auto& file) { return r_text(file.second); }),
      Named("coefficients") = r_texts(response.coefficients), Named("columns_read") = r_texts(response.columns_read),
      Named("method") = r_text(response.method), Named("companion") = r_text(response.companion),
      Named("rows") = Rcpp::IntegerVector(response.rows.begin(), response.rows.end()));
}

Rcpp::List run(const Rcpp::List& given, const Rcpp::List& listener) {
  using bml::Command;
  using bml::TableStyle;
  const std::map<std::string, Command> commands{
      {"fit", Command::fit},         {"study", Command::study},    {"simulate", Command::simulate},
      {"predict", Command::predict}, {"merge", Command::merge},    {"report", Command::report},
      {"load", Command::load},       {"save", Command::save},      {"select", Command::select},
      {"link", Command::link},       {"placebo", Command::placebo}};
  const std::map<std::string, TableStyle> styles{{"text", TableStyle::text},
                                                 {"markdown", TableStyle::markdown},
                                                 {"latex", TableStyle::latex},
                                                 {"html", TableStyle::html}};
  bml::Request request{.command = commands.at(text_in(given, "command")),
                       .config = text_in(given, "config"),
                       .config_file = text_in(given, "config_file"),
                       .overrides = texts_of(given["overrides"]),
                       .out = text_in(given, "out"),
                       .style = styles.at(text_in(given, "style")),
                       .threads = Rcpp::as<std::size_t>(given["threads"]),
                       .force = Rcpp::as<bool>(given["force"]),
                       .shard = text_in(given, "shard"),
                       .scenario = Rcpp::as<std::size_t>(given["scenario"]),
                       .replication = Rcpp::as<std::size_t>(given["replication"]),
                       .new_data = text_in(given, "new_data"),
                       .method = text_in(given, "method"),
                       .returns_plot_data = true,
                       .folders = texts_of(given["folders"])};
  const std::vector<std::string> options = names_of(given["spellings"]);
  const std::vector<std::string> spellings = texts_of(given["spellings"]);
  for (std::size_t index = 0; index < options.size(); ++index) request.spellings[options[index]] = spellings.at(index);
  Storage storage;
  lend_data(given["loans"], request, storage);
  if (const Rcpp::List wanted = given["prediction"]; wanted.size() > 0)
    request.prediction = prediction_options_of(wanted);
  const Rcpp::List code = given["user_code"];
  if (code.size() > 0) request.user_code = user_code_of(code);
  const Rcpp::List stored = given["earlier"];
  const bml::Response earlier = stored.size() > 0 ? earlier_of(stored) : bml::Response();
  if (stored.size() > 0) request.earlier = &earlier;

  const Rcpp::Function progress = listener["progress"];
  const Rcpp::Function note = listener["note"];
  const Rcpp::Function warn = listener["warn"];
  request.progress = [&](std::string_view stage, std::size_t done, std::size_t total) {
    Rcpp::checkUserInterrupt();
    progress(r_text(stage), static_cast<double>(done), static_cast<double>(total));
  };
  request.on_note = [&](std::string_view text) { note(r_text(text)); };
  request.on_warning = [&](const bml::Warning& warning) { warn(r_text(warning.code), r_text(warning.message)); };
  try {
    return list_of(bml::run(request));
  } catch (const bml::InputError& error) {
    return Rcpp::List::create(Rcpp::Named("refusal") = r_text(error.what()));
  }
}

}  // namespace

extern "C" SEXP bml_run(SEXP request, SEXP listener) {
  BEGIN_RCPP
  return run(request, listener);
  END_RCPP
}

// NOLINTNEXTLINE(readability-identifier-naming): R looks for this name.
extern "C" attribute_visible void R_init_bml(DllInfo* library) {
  // By way of this type, any function may be cast to any other.
  const auto entry = reinterpret_cast<DL_FUNC>(reinterpret_cast<void (*)()>(&bml_run));
  static const std::array<R_CallMethodDef, 2> routines{{{"bml_run", entry, 2}, {nullptr, nullptr, 0}}};
  R_registerRoutines(library, nullptr, routines.data(), nullptr, nullptr);
  R_useDynamicSymbols(library, FALSE);
}
