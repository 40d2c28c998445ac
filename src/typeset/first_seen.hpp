#pragma once

#include <map>
#include <vector>

namespace bml {

// Distinct items, in the order in which they first came.
template <class Item>
class FirstSeen {
 public:
  // Gives the item's index, after adding the item if it is new.
  std::size_t place(const Item& item) {
    const auto [entry, is_new] = places_.try_emplace(item, items_.size());
    if (is_new) items_.push_back(item);
    return entry->second;
  }

  const std::vector<Item>& items() const { return items_; }
  std::size_t size() const { return items_.size(); }

 private:
  std::map<Item, std::size_t> places_;
  std::vector<Item> items_;
};

}  // namespace bml
