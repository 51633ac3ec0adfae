/* Differences between the neighbours of a cell. */
#pragma once
#include "state.h"

/* A state with its ghost cells filled. */
typedef struct {
    const double *state;
    long stride[3]; /* zero along an axis that is not looked along */
} Surroundings;

/* The pressure, or for an ideal gas a fixed multiple of it. */
INLINE long pressure_offset(const Fluid *s, long component)
{
    return (s->ideal ? INTERNAL : pressure_component(s)) * component;
}

INLINE vec velocity_at(const double *u, int axis, long component)
{
    return load(u + (MOMENTUM + axis) * component) / load(u);
}

/* How much faster the gas behind a cell moves along an axis than the gas ahead of it. */
INLINE vec squeeze_at(const double *u, int axis, long step, long component)
{
    return velocity_at(u - step, axis, component) - velocity_at(u + step, axis, component);
}
