// SPDX-License-Identifier: GPL-3.0-or-later
// Preloaded into Python by test_every_block.py, to count what a block's work() allocates.
#include <gnuradio/block.h>
#include <gnuradio/block_registry.h>

#include <algorithm>

namespace {
__attribute__((tls_model("initial-exec"))) thread_local size_t allocations = 0;
}

// NOLINTBEGIN(bugprone-reserved-identifier,
// readability-inconsistent-declaration-parameter-name)
#pragma GCC visibility push(default)
extern "C" {

void* __libc_malloc(size_t size);
void* __libc_memalign(size_t alignment, size_t size);

void* malloc(size_t size)
{
    ++allocations;
    return __libc_malloc(size);
}

void* memalign(size_t alignment, size_t size)
{
    ++allocations;
    return __libc_memalign(alignment, size);
}

void* aligned_alloc(size_t alignment, size_t size) { return memalign(alignment, size); }

int posix_memalign(void** memory, size_t alignment, size_t size)
{
    *memory = memalign(alignment, size);
    return *memory == nullptr ? ENOMEM : 0;
}

size_t allocations_so_far() { return allocations; }

//! For a block that has run in a flowgraph, and so has its buffers.
size_t allocations_in_work(const char* name, int items, const void** in, void** out)
{
    const auto block =
        gr::cast_to_block_sptr(global_block_registry.block_lookup(pmt::mp(name)));
    gr_vector_const_void_star inputs(in, in + block->input_signature()->max_streams());
    gr_vector_void_star outputs(out, out + block->output_signature()->max_streams());
    gr_vector_int available(inputs.size(), items);
    const int room = static_cast<int>(items * block->relative_rate());

    const size_t before = allocations;
    block->general_work(room, available, inputs, outputs);
    return allocations - before;
}

} // extern "C"
#pragma GCC visibility pop
// NOLINTEND(bugprone-reserved-identifier,
// readability-inconsistent-declaration-parameter-name)
