#include "prepare/settled_input.hpp"

#include "space/space.hpp"

namespace bml {

FitInput read_settled_input(ConfigFile file, FitConfig& config, Inputs& inputs, const ProgressCallback& progress) {
  std::vector<std::string> notes;
  // Each remedy sets the key whose absence raised its doubt, so none comes twice.
  while (true) {
    try {
      FitInput input = read_fit_input(config, inputs, progress);
      input.notes.insert(input.notes.end(), notes.begin(), notes.end());
      if (config.data.coordinates)
        config.resolved["data"]["geographic"] = Space::of(input.graph).locations.geographic();
      return input;
    } catch (const CurableDoubt& doubt) {
      // A pipe cannot be read again.
      if (std::filesystem::is_fifo(config.data.file)) throw;
      Json document = file.document();
      doubt.remedy->apply(document);
      for (const auto& [key, value] : document.items()) file.set(key, value);
      config = file.read(read_fit_config);
      notes.push_back(doubt.remedy->note);
    }
  }
}

}  // namespace bml
