/* ISA-L's calls take structures whose layout only its header knows. Each function here does one
 * whole gzip member, and returns the length of its output, or -1. */
#include <isa-l/igzip_lib.h>

int64_t peer_compress(const uint8_t *from, uint32_t from_len, uint8_t *to, uint32_t to_len) {
    static _Thread_local uint8_t tables[ISAL_DEF_LVL1_DEFAULT];
    struct isal_zstream state;
    isal_deflate_init(&state);
    state.next_in = (uint8_t *)from;
    state.avail_in = from_len;
    state.next_out = to;
    state.avail_out = to_len;
    state.level = 1;
    state.level_buf = tables;
    state.level_buf_size = sizeof tables;
    state.gzip_flag = IGZIP_GZIP;
    state.end_of_stream = 1;
    int is_whole = isal_deflate(&state) == COMP_OK && state.internal_state.state == ZSTATE_END;
    return is_whole ? (int64_t)state.total_out : -1;
}

int64_t peer_decompress(const uint8_t *from, uint32_t from_len, uint8_t *to, uint32_t to_len) {
    struct inflate_state state;
    isal_inflate_init(&state);
    state.next_in = (uint8_t *)from;
    state.avail_in = from_len;
    state.next_out = to;
    state.avail_out = to_len;
    state.crc_flag = ISAL_GZIP;
    int is_whole = isal_inflate(&state) == ISAL_DECOMP_OK && state.block_state == ISAL_BLOCK_FINISH;
    return is_whole ? (int64_t)state.total_out : -1;
}
