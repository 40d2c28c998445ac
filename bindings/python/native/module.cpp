// bml::run for Python. bml/_engine.py describes the request and the response.
#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <list>

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "bml/bml.hpp"

namespace nb = nanobind;

namespace {

// Carries an exception of Python's through a study, which would count it as a failure.
struct Stop {
  std::exception_ptr cause;
};

template <class Work>
auto in_python(Work work) {
  const nb::gil_scoped_acquire lock;
  try {
    return work();
  } catch (const nb::python_error&) {
    throw Stop{std::current_exception()};  // NOLINT(bugprone-std-exception-baseclass,bugprone-throw-keyword-missing)
  }
}

// The array must outlive the span.
template <class Value>
std::span<const Value> span_of(nb::handle array) {
  const auto view = nb::cast<nb::ndarray<const Value, nb::c_contig, nb::device::cpu>>(array, false);
  return {view.data(), view.size()};
}

template <class Value>
std::vector<Value> vector_of(nb::handle array) {
  const std::span<const Value> values = span_of<Value>(array);
  return {values.begin(), values.end()};
}

template <class Value>
nb::object array_of(std::vector<Value> values) {
  auto held = std::make_unique<std::vector<Value>>(std::move(values));
  const std::span<Value> cells(*held);
  const nb::capsule owner(held.release(),
                          [](void* vector) noexcept { delete static_cast<std::vector<Value>*>(vector); });
  return nb::cast(nb::ndarray<nb::numpy, Value, nb::ndim<1>>(cells.data(), {cells.size()}, owner));
}

// A message may quote a path, or a file's text, that is not UTF-8.
nb::object text_of(std::string_view text) {
  return nb::steal(PyUnicode_DecodeUTF8(text.data(), static_cast<Py_ssize_t>(text.size()), "replace"));
}

nb::list list_of(std::vector<bml::ResultColumn> columns) {
  nb::list list;
  for (bml::ResultColumn& column : columns) {
    const bool is_whole =
        column.holds_counts && std::ranges::none_of(column.numbers, [](double x) { return std::isnan(x); });
    nb::object values = column.is_text() ? array_of(std::move(column.codes)) : array_of(std::move(column.numbers));
    if (is_whole) values = values.attr("astype")("int64");
    list.append(nb::make_tuple(column.name, values, column.levels));
  }
  return list;
}

std::vector<bml::ResultColumn> columns_of(nb::handle list) {
  std::vector<bml::ResultColumn> columns;
  for (const nb::handle item : list) {
    bml::ResultColumn& column = columns.emplace_back();
    column.name = nb::cast<std::string>(item[0]);
    column.levels = nb::cast<std::vector<std::string>>(item[2]);
    if (column.is_text()) {
      column.codes = vector_of<std::int32_t>(item[1]);
    } else {
      column.numbers = vector_of<double>(item[1].attr("astype")("float64"));
    }
  }
  return columns;
}

using Texts = std::vector<std::string_view>;

// Text comes as codes and levels, and its cells point into the levels' strings.
bml::ColumnValues values_of(nb::handle column, std::list<Texts>& storage) {
  const auto kind = nb::cast<std::string>(column.attr("kind"));
  const nb::object values = column.attr("values");
  if (kind == "float64") return span_of<double>(values);
  if (kind == "int32") return span_of<std::int32_t>(values);
  if (kind == "int64") return span_of<std::int64_t>(values);
  if (kind == "logical") return bml::Logicals{span_of<std::uint8_t>(values)};
  if (kind == "dates") return bml::Dates{span_of<double>(values)};
  const auto codes = span_of<std::int32_t>(values);
  const auto levels = nb::cast<Texts>(column.attr("levels"));
  if (kind == "factor") return bml::Factor{codes, {levels.begin(), levels.end()}};
  Texts& cells = storage.emplace_back();
  cells.reserve(codes.size());
  for (const std::int32_t code : codes) cells.push_back(code < 0 ? "" : levels.at(code));
  return cells;
}

std::vector<bml::ColumnView> views_of(nb::handle columns, std::list<Texts>& storage) {
  std::vector<bml::ColumnView> views;
  for (const nb::handle column : columns) {
    const nb::object missing = column.attr("missing");
    views.push_back({nb::cast<std::string>(column.attr("name")), values_of(column, storage),
                     missing.is_none() ? std::span<const std::uint8_t>() : span_of<std::uint8_t>(missing)});
  }
  return views;
}

void lend_data(nb::handle given, bml::Request& request, std::list<Texts>& storage) {
  for (const auto [key, columns] : nb::cast<nb::dict>(given.attr("tables"))) {
    const auto name = nb::cast<std::string>(key);
    request.tables[name].columns = views_of(columns, storage);
    if (!nb::cast<nb::dict>(given.attr("sources")).contains(key)) continue;
    request.tables[name].fetch = [given, name, &storage](const std::string& wanted) {
      return in_python([&] { return views_of(given.attr("fetch")(name, wanted), storage); });
    };
  }
  for (const auto [name, links] : nb::cast<nb::dict>(given.attr("links"))) {
    static_assert(sizeof(bml::Link) == 2 * sizeof(std::uint64_t));
    const auto rows = span_of<std::uint64_t>(links.attr("rows"));
    request.links[nb::cast<std::string>(name)] = {reinterpret_cast<const bml::Link*>(rows.data()), rows.size() / 2};
    request.link_values[nb::cast<std::string>(name)] = span_of<double>(links.attr("values"));
  }
}

// The Python side answers with the message, where the user's code has failed.
nb::object unless_failed(nb::object answer) {
  if (nb::isinstance<nb::str>(answer)) throw std::runtime_error(nb::cast<std::string>(answer));
  return answer;
}

nb::object weights_of(const bml::DrawnData& data) {
  bml::SparseWeights weights = data.weights();
  std::vector<std::int64_t> rows;
  std::vector<std::int64_t> columns;
  for (const bml::Link link : weights.links) {
    rows.push_back(static_cast<std::int64_t>(link.first));
    columns.push_back(static_cast<std::int64_t>(link.second));
  }
  return nb::make_tuple(array_of(std::move(rows)), array_of(std::move(columns)), array_of(std::move(weights.values)));
}

std::vector<bml::UserEstimate> estimates_from(nb::handle code, const std::string& name, const bml::Draw& draw,
                                              const bml::DrawnData& data) {
  const nb::object answer =
      unless_failed(code.attr("estimate")(name, draw.scenario, draw.replication, draw.settings, draw.seed,
                                          nb::cpp_function([&] { return list_of(data.columns); }),
                                          nb::cpp_function([&] { return weights_of(data); }), data.has_fixed_weights));
  std::vector<bml::UserEstimate> rows;
  for (const nb::handle row : answer)
    rows.push_back(std::make_from_tuple<bml::UserEstimate>(
        nb::cast<std::tuple<std::string, double, double, double, double>>(row)));
  return rows;
}

// The functions hold handles, and not references, since they are copied without the interpreter's lock.
bml::UserCode user_code_of(nb::handle code) {
  bml::UserCode user{.version = nb::cast<std::string>(code.attr("version"))};
  if (!code.attr("generator").is_none()) {
    user.generate = [code](const bml::Draw& draw) {
      return in_python([&] { return columns_of(unless_failed(code.attr("generate")(draw.settings, draw.seed))); });
    };
  }
  if (!code.attr("truth").is_none()) {
    user.truth = [code](std::size_t /*scenario*/, std::string_view settings) {
      return in_python([&] { return nb::cast<std::map<std::string, double>>(code.attr("true_values")(settings)); });
    };
  }
  for (const nb::handle key : code.attr("estimators")) {
    const auto name = nb::cast<std::string>(key);
    user.estimators.push_back({name, [code, name](const bml::Draw& draw, const bml::DrawnData& data) {
                                 return in_python([&] { return estimates_from(code, name, draw, data); });
                               }});
  }
  return user;
}

bml::Response earlier_of(nb::handle given) {
  bml::Response earlier{.summary = nb::cast<std::string>(given["summary"]),
                        .config = nb::cast<std::string>(given["config"]),
                        .record = nb::cast<std::string>(given["record"]),
                        .plot_data = nb::cast<std::string>(given["plot_data"])};
  for (const auto [name, columns] : nb::cast<nb::dict>(given["tables"]))
    earlier.tables[nb::cast<std::string>(name)] = columns_of(columns);
  return earlier;
}

bml::PredictionOptions prediction_options_of(nb::handle given) {
  const auto is_set = [&](const char* name) { return nb::cast<bool>(given.attr(name)); };
  return {nb::cast<double>(given.attr("level")), is_set("on_response_scale"), is_set("accuracy"), is_set("trend_alone"),
          is_set("map")};
}

nb::dict dict_of(bml::Response response) {
  nb::dict tables;
  for (auto& [name, columns] : response.tables) tables[name.c_str()] = list_of(std::move(columns));
  nb::dict result;
  result["tables"] = tables;
  result["summary"] = response.summary;
  result["config"] = response.config;
  result["record"] = response.record;
  result["plot_data"] = response.plot_data;
  result["text"] = text_of(response.text);
  result["files"] = response.files;
  result["coefficients"] = response.coefficients;
  result["columns_read"] = response.columns_read;
  result["method"] = response.method;
  result["companion"] = response.companion;
  result["rows"] = array_of(std::move(response.rows));
  return result;
}

nb::dict run(nb::handle given, nb::handle listener) {
  const auto read = [&]<class Value>(const char* name, Value& field) { field = nb::cast<Value>(given.attr(name)); };
  bml::Request request;
  read("command", request.command);
  read("config", request.config);
  read("config_file", request.config_file);
  read("overrides", request.overrides);
  read("out", request.out);
  read("style", request.style);
  read("threads", request.threads);
  read("force", request.force);
  read("shard", request.shard);
  read("scenario", request.scenario);
  read("replication", request.replication);
  read("new_data", request.new_data);
  read("method", request.method);
  read("folders", request.folders);
  read("spellings", request.spellings);
  request.prediction = prediction_options_of(given.attr("prediction"));
  request.returns_plot_data = true;
  std::list<Texts> storage;
  lend_data(given.attr("loans"), request, storage);
  if (!given.attr("user_code").is_none()) request.user_code = user_code_of(given.attr("user_code"));
  const bml::Response earlier = given.attr("earlier").is_none() ? bml::Response() : earlier_of(given.attr("earlier"));
  if (!given.attr("earlier").is_none()) request.earlier = &earlier;

  // Running any Python code also lets a pending Ctrl-C through.
  request.progress = [&](std::string_view stage, std::size_t done, std::size_t total) {
    in_python([&] { listener.attr("progress")(stage, done, total); });
  };
  request.read_sheet = [&](const std::string& path, const std::string& sheet) {
    return in_python([&] { return nb::cast<std::string>(given.attr("read_sheet")(path, sheet)); });
  };
  request.on_note = [&](std::string_view note) { in_python([&] { listener.attr("note")(text_of(note)); }); };
  request.on_warning = [&](const bml::Warning& warning) {
    in_python([&] { listener.attr("warn")(warning.code, text_of(warning.message)); });
  };
  bml::Response response;
  try {
    const nb::gil_scoped_release unlocked;
    response = bml::run(request);
  } catch (const Stop& stop) {
    std::rethrow_exception(stop.cause);
  }
  return dict_of(std::move(response));
}

// Takes each 32-bit float as the shortest decimal that gives it. NumPy has no fast way to do that.
nb::object widened(nb::handle array) {
  const std::span<const float> floats = span_of<float>(array);
  std::vector<double> numbers(floats.begin(), floats.end());
  std::array<char, 24> text{};
  for (std::size_t row = 0; row < floats.size(); ++row) {
    const float value = floats[row];
    if (!std::isfinite(value) || (std::abs(value) < 0x1p24F && value == std::trunc(value))) continue;
    const char* end = std::to_chars(text.data(), text.data() + text.size(), value).ptr;
    std::from_chars(text.data(), end, numbers[row]);
  }
  return array_of(std::move(numbers));
}

}  // namespace

// NOLINTNEXTLINE: the macro's own code.
NB_MODULE(_native, module) {
  using bml::Command;
  using bml::TableStyle;
  nb::enum_<Command>(module, "Command")
      .value("fit", Command::fit)
      .value("study", Command::study)
      .value("simulate", Command::simulate)
      .value("predict", Command::predict)
      .value("placebo", Command::placebo)
      .value("merge", Command::merge)
      .value("report", Command::report)
      .value("load", Command::load)
      .value("save", Command::save)
      .value("select", Command::select)
      .value("link", Command::link);
  nb::enum_<TableStyle>(module, "TableStyle")
      .value("text", TableStyle::text)
      .value("markdown", TableStyle::markdown)
      .value("latex", TableStyle::latex)
      .value("html", TableStyle::html);
  nb::register_exception_translator([](const std::exception_ptr& thrown, void* /*payload*/) {
    try {
      std::rethrow_exception(thrown);
    } catch (const bml::InputError& error) {
      const nb::object refusal = nb::module_::import_("bml._messages").attr("InputError")(text_of(error.what()));
      PyErr_SetObject(refusal.type().ptr(), refusal.ptr());
    }
  });
  module.attr("version") = bml::version();
  module.attr("tables") = bml::result_tables();
  module.def("run", run);
  module.def("widened", widened);
}
