#pragma once

namespace epidis {

/// Does nothing but independent multiply-adds in registers, with the widest vectors that the processor has. Returns
/// the number of floating-point operations done, which is in proportion to `rounds`.
double multiply_add(long rounds);

}  // namespace epidis
