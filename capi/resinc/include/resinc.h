/* libresinc: a clean, fast, lock-free audio resampler for fixed and variable ratios.
 * SPDX-License-Identifier: MIT OR Apache-2.0
 *
 *     resinc_setup setup = resinc_default_setup(44100, 48000, 2);
 *     resinc *resampler;
 *     resinc_error error = resinc_new_fixed(&setup, &resampler);
 *     ... resinc_process() for each block, then resinc_finish() until it writes nothing ...
 *     resinc_free(resampler);
 *
 * Lengths are in frames: one sample of each channel. Only resinc_new_* and resinc_free allocate, so
 * the rest may be called from an audio callback. One thread at a time may use a resampler. A call
 * that is refused leaves the resampler as it was.
 */
#ifndef RESINC_H
#define RESINC_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The version of this interface. It rises when something is added, and a library serves every
 * version up to its own. */
#define RESINC_INTERFACE 1

/* The newest interface that the library serves. */
uint32_t resinc_interface(void);

/* The release of the library, such as "0.1.0". */
const char *resinc_version(void);

/* ---- Errors ---- */

typedef int32_t resinc_error;
enum {
    RESINC_OK = 0,
    RESINC_ERROR_NULL = 1,       /* a pointer that is needed is null */
    RESINC_ERROR_INTERFACE = 2,  /* the set-up is from a newer header, or was never filled in */
    RESINC_ERROR_RATE = 3,
    RESINC_ERROR_RATIO = 4,
    RESINC_ERROR_CHANNELS = 5,
    RESINC_ERROR_CHOICE = 6,     /* a format, quality, phase, edges or schedule is unknown */
    RESINC_ERROR_CONFLICT = 7,   /* settings that do not go together */
    RESINC_ERROR_SPEED = 8,
    RESINC_ERROR_LAG = 9,
    RESINC_ERROR_ALIGNMENT = 10,
    RESINC_ERROR_LENGTH = 11,
    RESINC_ERROR_OVERLAP = 12,
    RESINC_ERROR_NOT_FIXED = 13,    /* the call is for a fixed ratio */
    RESINC_ERROR_NOT_VARIABLE = 14, /* the call is for a variable ratio */
    RESINC_ERROR_INTERNAL = 15      /* a fault in Resinc: free the resampler */
};

/* What went wrong and what is accepted, in English. Never null, and never to be freed. */
const char *resinc_message(resinc_error error);

/* ---- Setting up ---- */

/* A float's full scale is 1, and larger values pass. Integers are rounded without dither, and clip.
 * A planar buffer is an array with a pointer for each channel. */
enum {
    RESINC_F32 = 0,
    RESINC_F64 = 1,
    RESINC_I32 = 2,
    RESINC_I16 = 3,
    RESINC_PLANAR = 4 /* add it to one of the others */
};

/* Nothing aliases at any quality. The percentages are of the lower rate's Nyquist frequency. */
enum {
    RESINC_FAST = 0,   /* flat to 80 %, clean to -100 dB */
    RESINC_HIGH = 1,   /* 91.3 %, -130 dB */
    RESINC_MASTER = 2, /* 96.5 %, -180 dB */
    RESINC_ULTRA = 3,  /* 99.5 %, -210 dB */
    RESINC_EXACT = 4   /* 99.8 %, -270 dB between the usual rates; only linear phase and fixed ratios */
};

enum {
    RESINC_LINEAR_PHASE = 0,  /* waveforms keep their shape */
    RESINC_MINIMUM_PHASE = 1, /* almost no delay, and no ringing before a transient */
    RESINC_INTERMEDIATE_PHASE = 2
};

/* What the filters find beyond the ends of the input. */
enum {
    RESINC_EDGES_SILENCE = 0,
    RESINC_EDGES_PREDICT = 1, /* the sound, continued; for files at a fixed ratio */
    RESINC_EDGES_RING = 2     /* silence, and the output goes on until the filters have rung out */
};

/* When a fixed ratio does its work. A variable one always runs in real time. */
enum {
    RESINC_THROUGHPUT = 0, /* the least work, in bursts of thousands of frames; for files */
    RESINC_REAL_TIME = 1   /* the least delay, and the same work in each call */
};

typedef struct resinc_setup {
    uint32_t interface_version; /* RESINC_INTERFACE */
    uint32_t from_hz, to_hz;    /* 100 to 24576000, at most 4096 times each other */
    uint32_t channels;          /* 1 to 256 */
    uint32_t input_format, output_format;
    uint32_t quality, phase, edges, schedule;
    uint32_t keep_delay;     /* if not 0, the output keeps pace with the input from the first frame, and is late */
    uint32_t max_lag_frames; /* if not 0, the most that a fixed ratio's output may trail its input */
} resinc_setup;

/* Interleaved floats at RESINC_HIGH, with linear phase, on the throughput schedule. */
static inline resinc_setup resinc_default_setup(uint32_t from_hz, uint32_t to_hz, uint32_t channels) {
    resinc_setup setup = {RESINC_INTERFACE, from_hz, to_hz, channels, RESINC_F32, RESINC_F32,
                          RESINC_HIGH, RESINC_LINEAR_PHASE, RESINC_EDGES_SILENCE, RESINC_THROUGHPUT, 0, 0};
    return setup;
}

typedef struct resinc resinc;

/* Makes a resampler for one ratio. After an error, *resampler is null. */
resinc_error resinc_new_fixed(const resinc_setup *setup, resinc **resampler);

/* Makes one whose speed may move within a range inside 0 to 16. At speed 1 it converts between the
 * two rates, and pitch follows speed. It starts at 1, or the nearest in the range. A narrow range
 * has less delay. */
resinc_error resinc_new_variable(const resinc_setup *setup, double min_speed, double max_speed, resinc **resampler);

/* Null is ignored. */
void resinc_free(resinc *resampler);

/* ---- Converting ---- */

/* Converts until the input is used up or the output is full. Give what was not read to the next
 * call. The output is the same to the bit however the input is cut into blocks. A buffer of no
 * frames may be null. The buffers must not overlap. */
resinc_error resinc_process(resinc *resampler, const void *input, size_t input_frames, size_t *frames_read,
                            void *output, size_t output_frames, size_t *frames_written);

/* Writes what remains after the last input. Call it until it writes nothing, and then resinc_reset
 * before another stream. */
resinc_error resinc_finish(resinc *resampler, void *output, size_t output_frames, size_t *frames_written);

/* Forgets the stream, as if newly made. */
resinc_error resinc_reset(resinc *resampler);

/* The input that the next `output_frames` need. */
resinc_error resinc_input_needed(const resinc *resampler, size_t output_frames, size_t *input_frames);

/* The integer samples that were held at full scale in this stream. */
resinc_error resinc_clipped_samples(const resinc *resampler, uint64_t *samples);

/* The NaNs and infinities that were read as silence in this stream. */
resinc_error resinc_non_finite_samples(const resinc *resampler, uint64_t *samples);

/* ---- Fixed ratios only ---- */

/* The length of the whole output for a stream of `input_frames`. */
resinc_error resinc_output_frames(const resinc *resampler, uint64_t input_frames, uint64_t *output_frames);

/* Room with which resinc_process reads a block of `input_frames` and writes all that it can. */
resinc_error resinc_max_output_frames(const resinc *resampler, size_t input_frames, size_t *output_frames);

/* The whole delay on the real-time schedule, in output frames, with its fraction. Unless the phase
 * is linear, it is that of low frequencies. */
resinc_error resinc_delay_frames(const resinc *resampler, double *output_frames);

/* The most that the output trails the input on this resampler's schedule. */
resinc_error resinc_max_lag_frames(const resinc *resampler, size_t *output_frames);

/* Seeks. Give the input from *input_frame on, and the output goes on from `output_frame`, with the
 * same bits as if it had never stopped. */
resinc_error resinc_restart_at(resinc *resampler, uint64_t output_frame, uint64_t *input_frame);

/* ---- Variable ratios only ---- */

/* Changes the speed evenly over `ramp_frames` of output, or at once if that is 0. */
resinc_error resinc_set_speed(resinc *resampler, double speed, size_t ramp_frames);

/* The input frame, with its fraction, that is heard in the next output frame. */
resinc_error resinc_position(const resinc *resampler, double *input_frame);

/* The input that was read and is not yet heard: the exact delay. */
resinc_error resinc_buffered_frames(const resinc *resampler, double *input_frames);

#ifdef __cplusplus
}
#endif

#endif
