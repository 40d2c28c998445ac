// Vectors of four numbers on every processor, so that all of them add in the same order and give the same bits.
#include <array>
#include <cstdint>

HWY_BEFORE_NAMESPACE();
namespace bml::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

template <class Lane>
using PartTag = hn::CappedTag<Lane, 4>;
// Four lanes take one register under AVX2, and two under NEON.
inline constexpr std::size_t part_lanes = hn::MaxLanes(PartTag<double>());
inline constexpr std::size_t part_count = 4 / part_lanes;

template <class Lane>
struct Four {
  Four() = default;
  // A number fills all lanes, so that vectors and numbers mix in formulas.
  HWY_INLINE Four(Lane value) {
#pragma GCC unroll 4
    for (std::size_t part = 0; part < part_count; ++part) parts[part] = hn::Set(PartTag<Lane>(), value);
  }

  std::array<hn::Vec<PartTag<Lane>>, part_count> parts;
};

using Quad = Four<double>;
using Words = Four<std::uint64_t>;

template <class Lane, class Operation, class... Operands>
HWY_INLINE Four<Lane> by_part(Operation operation, const Operands&... operands) {
  Four<Lane> result;
#pragma GCC unroll 4
  for (std::size_t part = 0; part < part_count; ++part) result.parts[part] = operation(operands.parts[part]...);
  return result;
}

template <class Lane, std::size_t Count>
HWY_INLINE void clear(std::array<Four<Lane>, Count>& fours) {
#pragma GCC unroll 4
  for (Four<Lane>& four : fours) four = 0;
}

// These read and write four numbers anywhere in an array.
template <class Lane>
HWY_INLINE Four<Lane> four_at(const Lane* values) {
  Four<Lane> four;
#pragma GCC unroll 4
  for (std::size_t part = 0; part < part_count; ++part)
    four.parts[part] = hn::LoadU(PartTag<Lane>(), values + part_lanes * part);
  return four;
}

template <class Lane>
HWY_INLINE void set_four(Lane* values, const Four<Lane>& four) {
#pragma GCC unroll 4
  for (std::size_t part = 0; part < part_count; ++part)
    hn::StoreU(four.parts[part], PartTag<Lane>(), values + part_lanes * part);
}

template <class Lane>
HWY_INLINE std::array<Lane, 4> lanes_of(const Four<Lane>& four) {
  std::array<Lane, 4> lanes;
  set_four(lanes.data(), four);
  return lanes;
}

// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are a type and an operator.
#define BML_OPERATOR(Type, Lane, sign, function)                                            \
  HWY_INLINE Type operator sign(const Type& a, const Type& b) {                             \
    return by_part<Lane>([](auto x, auto y) HWY_ATTR { return hn::function(x, y); }, a, b); \
  }                                                                                         \
  HWY_INLINE void operator sign##=(Type& a, const Type& b) { a.parts = (a sign b).parts; }
// NOLINTEND(bugprone-macro-parentheses)
BML_OPERATOR(Quad, double, +, Add)
BML_OPERATOR(Quad, double, -, Sub)
BML_OPERATOR(Quad, double, *, Mul)
BML_OPERATOR(Quad, double, /, Div)
BML_OPERATOR(Words, std::uint64_t, +, Add)
BML_OPERATOR(Words, std::uint64_t, -, Sub)
BML_OPERATOR(Words, std::uint64_t, &, And)
BML_OPERATOR(Words, std::uint64_t, |, Or)
BML_OPERATOR(Words, std::uint64_t, ^, Xor)
#undef BML_OPERATOR

HWY_INLINE void add_four(double* values, const Quad& quad) { set_four(values, four_at(values) + quad); }

HWY_INLINE Quad operator-(const Quad& a) {
  return by_part<double>([](auto x) HWY_ATTR { return hn::Neg(x); }, a);
}
HWY_INLINE Quad magnitude(const Quad& a) {
  return by_part<double>([](auto x) HWY_ATTR { return hn::Abs(x); }, a);
}

// Processors differ in what these two make of a NaN.
HWY_INLINE Quad lesser(const Quad& a, const Quad& b) {
  return by_part<double>([](auto x, auto y) HWY_ATTR { return hn::Min(x, y); }, a, b);
}
HWY_INLINE Quad greater(const Quad& a, const Quad& b) {
  return by_part<double>([](auto x, auto y) HWY_ATTR { return hn::Max(x, y); }, a, b);
}

// In each lane this is a < b ? yes : no.
HWY_INLINE Quad if_less(const Quad& a, const Quad& b, const Quad& yes, const Quad& no) {
  return by_part<double>([](auto x, auto y, auto u, auto v) HWY_ATTR { return hn::IfThenElse(hn::Lt(x, y), u, v); }, a,
                         b, yes, no);
}

HWY_INLINE Words without(const Words& a, const Words& b) {
  return by_part<std::uint64_t>([](auto x, auto y) HWY_ATTR { return hn::AndNot(y, x); }, a, b);
}

template <int Bits>
HWY_INLINE Words shifted_left(const Words& a) {
  return by_part<std::uint64_t>([](auto x) HWY_ATTR { return hn::ShiftLeft<Bits>(x); }, a);
}

template <int Bits>
HWY_INLINE Words shifted_right(const Words& a) {
  return by_part<std::uint64_t>([](auto x) HWY_ATTR { return hn::ShiftRight<Bits>(x); }, a);
}

HWY_INLINE bool any(const Words& words) {
  const PartTag<std::uint64_t> tag;
  auto all = words.parts[0];
#pragma GCC unroll 4
  for (std::size_t part = 1; part < part_count; ++part) all = hn::Or(all, words.parts[part]);
  return !hn::AllTrue(tag, hn::Eq(all, hn::Zero(tag)));
}

// The same bits as another type.
template <class To, class From>
HWY_INLINE Four<To> bits_as(const Four<From>& a) {
  return by_part<To>([](auto x) HWY_ATTR { return hn::BitCast(PartTag<To>(), x); }, a);
}

// These move numbers between lanes, which Highway's target of a single lane cannot.
//   twos_at(p, q) = p0 p1 q0 q1
//   evens(a, b)   = a0 b0 a2 b2    odds(a, b)  = a1 b1 a3 b3    swapped(a) = a1 a0 a3 a2
#if HWY_TARGET == HWY_SCALAR
HWY_INLINE Quad quad_of(const std::array<double, 4>& lanes) { return four_at(lanes.data()); }
HWY_INLINE Quad twos_at(const double* p, const double* q) { return quad_of({p[0], p[1], q[0], q[1]}); }
HWY_INLINE Quad evens(const Quad& a, const Quad& b) {
  return quad_of({lanes_of(a)[0], lanes_of(b)[0], lanes_of(a)[2], lanes_of(b)[2]});
}
HWY_INLINE Quad odds(const Quad& a, const Quad& b) {
  return quad_of({lanes_of(a)[1], lanes_of(b)[1], lanes_of(a)[3], lanes_of(b)[3]});
}
HWY_INLINE Quad swapped(const Quad& a) {
  return quad_of({lanes_of(a)[1], lanes_of(a)[0], lanes_of(a)[3], lanes_of(a)[2]});
}
#else
HWY_INLINE Quad twos_at(const double* p, const double* q) {
  const hn::Full128<double> two;
  Quad quad;
#if HWY_CAP_GE256
  quad.parts = {hn::Combine(PartTag<double>(), hn::LoadU(two, q), hn::LoadU(two, p))};
#else
  quad.parts = {hn::LoadU(two, p), hn::LoadU(two, q)};
#endif
  return quad;
}
HWY_INLINE Quad evens(const Quad& a, const Quad& b) {
  return by_part<double>([](auto x, auto y) HWY_ATTR { return hn::InterleaveLower(PartTag<double>(), x, y); }, a, b);
}
HWY_INLINE Quad odds(const Quad& a, const Quad& b) {
  return by_part<double>([](auto x, auto y) HWY_ATTR { return hn::InterleaveUpper(PartTag<double>(), x, y); }, a, b);
}
HWY_INLINE Quad swapped(const Quad& a) {
  return by_part<double>([](auto x) HWY_ATTR { return hn::Shuffle01(x); }, a);
}
#endif

}  // namespace bml::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
