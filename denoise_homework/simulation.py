"""Running a filter as someone else's program would.

No filter is written a second time for this. To see what it makes of chosen windows, they are
stacked into one tall picture, and the filter's result is read at their centres.
"""

import types
from typing import Any

import numpy as np

from denoise_core import Array, Filter, Params
from denoise_core.support import PixelContext, Size, over_channels, planes_of, quantize, sides, white_of

from .mistakes import Program, half_sides

PADDINGS = ("zero", "edge", "symmetric", "reflect", "wrap")
_UNLIKE = 1e4  # times white: a value so different from any pixel that it gets no weight
_FEW = 64
_BY_DEFINITION = 5e-5  # seconds for one value of a reference implementation
_BATCH = 1 << 20  # window values gathered at once


class Simulator:
    """Values are unrounded, and in the picture's own units. NaN where a program has none."""

    def __init__(self, image: Array, declared: Filter, params: Params) -> None:
        self.image, self.declared, self.params = image, declared, params
        self.white = white_of(image.dtype)
        self.seconds = 0.0  # an estimate of the work so far, the same on every machine
        has_rule = any(each.name == "border" and each.shown for each in declared.params)
        self.border = params["border"] if has_rule and declared.windowed else "own"
        self._checked: dict[Any, Params] = {}
        self.unweighted = self._takes_any_window()
        self._whole: tuple[Any, Array] | None = None

    def params_of(self, program: Program) -> Params:
        """Raises ValueError if they do not go together."""
        if program.params not in self._checked:
            self._checked[program.params] = self.declared.check(self.params | dict(program.params))
        return self._checked[program.params]

    def margin(self, program: Program) -> int:
        """How far from the frame a pixel must be for the border rule not to matter."""
        return self._reach(program) + max(map(abs, program.shift))

    def everywhere(self, program: Program) -> Array:
        """The whole picture."""
        rows, cols = np.ogrid[: len(self.image), : self.image.shape[1]]
        if program.scan:
            return self._in_place(program)
        if program.cut or program.overflow:
            return self._in_batches(program, np.ones(self.image.shape[:2], bool)).reshape(self.image.shape)
        border, (dy, dx) = program.border or self.border, program.shift
        height, width = self.image.shape[:2]
        if border in PADDINGS and not program.refill and (program.border or dy or dx):
            by = self.margin(program)
            padded = _read(
                self.image, np.arange(-by, height + by)[:, None], np.arange(-by, width + by), border
            )
            exact = self._run(padded, self.params_of(program))[by + dy :, by + dx :][:height, :width]
        else:
            exact = _read(self._unshifted(program), rows + dy, cols + dx, program.refill or "edge")
            if self.declared.windowed and (program.border or dy or dx):
                by = self.margin(program)
                near = (np.minimum(rows, height - 1 - rows) < by) | (np.minimum(cols, width - 1 - cols) < by)
                exact[near] = self._in_batches(program, near)
        skipped = self.skipped(program, rows, cols)
        exact[skipped] = self.image[skipped] if program.frame == "untouched" else 0
        return exact

    def at(self, program: Program, rows: Array, cols: Array, past: Array | None = None) -> Array:
        """Chosen pixels. In place, `past` holds the results that were written before each."""
        dy, dx = program.shift
        if not self.declared.windowed:
            return _read(self._unshifted(program), rows + dy, cols + dx, program.refill or "edge")
        if program.refill:
            moved = [
                _beyond(at, side, program.refill)
                for at, side in zip((rows + dy, cols + dx), self.image.shape, strict=False)
            ]
            values = self._windowed(program._replace(shift=(0, 0)), moved[0].clip(0), moved[1].clip(0), past)
            values[(moved[0] < 0) | (moved[1] < 0)] = 0
        else:
            values = self._windowed(program, rows, cols, past)
        if program.frame:
            skipped = self.skipped(program, rows, cols)
            values[skipped] = self.image[rows[skipped], cols[skipped]] if program.frame == "untouched" else 0
        return values

    def skipped(self, program: Program, rows: Array, cols: Array) -> Array:
        """Which of these pixels the program's loops leave out."""
        if not program.frame:
            return np.zeros(np.broadcast_shapes(rows.shape, cols.shape), bool)
        down, across = half_sides(self.declared, self.params_of(program))
        dy, dx = program.shift if program.frame_follows_shift else (0, 0)
        height, width = self.image.shape[:2]
        rows, cols = rows + dy, cols + dx
        return (rows < down) | (rows >= height - down) | (cols < across) | (cols >= width - across)

    def batch_size(self, program: Program) -> int:
        return max(_BATCH // (2 * self._reach(program) + 1) ** 2, 1)

    def seconds_for(self, program: Program) -> float:
        """Roughly what `everywhere` would take."""
        cells, cost = (2 * self._reach(program) + 1) ** 2, self.declared.cost(self.params_of(program))
        if program.cut:
            return self.image.size * _BY_DEFINITION
        return (
            self.image.size * (4 * cells if program.scan else 1) * cost / 1e9
        )  # a stack of windows is all frame

    def stored(self, program: Program, exact: Array) -> Array:
        """As the program would put its values into an array of the picture's dtype."""
        exact = np.nan_to_num(exact)
        if self.image.dtype.kind != "f":
            exact = np.trunc(exact.round(8)) if program.truncates else exact
            exact = np.rint(exact) % (self.white + 1) if program.wraps else exact
        return quantize(exact, self.image.dtype)

    def _reach(self, program: Program) -> int:
        if not self.declared.windowed:
            return 0
        reach = self.declared.reach(self.params_of(program))
        return 2 * reach + 1 if program.cut else reach

    def _unshifted(self, program: Program) -> Array:
        if self._whole is None or self._whole[0] != program.params:
            self._whole = program.params, self._run(self.image, self.params_of(program))
        return self._whole[1]

    def _run(self, picture: Array, params: Params) -> Array:
        """The filter itself. A float `picture` is in the units of the image too."""
        declared = self.declared
        self.seconds += 3e-4 + picture.size * declared.cost(params) / 1e9
        scale = self.white if picture.dtype.kind == "f" else 1
        picture = np.ascontiguousarray(picture / scale if scale != 1 else picture)
        values = over_channels(declared, declared.function, picture, declared.in_units_of(picture, params))
        if values.dtype.kind != "f" and declared.fast and not (declared.by_channel or declared.selective):
            # The kernel has already rounded. Running it on floats gives the fractions.
            fractions = self._run(picture.astype(np.float32), params) - values
            return values + fractions.clip(-0.49999, 0.49999)
        return values.astype(np.float64) * scale

    def _in_batches(self, program: Program, mask: Array) -> Array:
        (rows, cols), size = np.nonzero(mask), self.batch_size(program)
        batches = [np.s_[first : first + size] for first in range(0, len(rows), size)]
        return np.concatenate(
            [self.image[:0, 0], *(self.at(program, rows[each], cols[each]) for each in batches)]
        )

    def _in_place(self, program: Program) -> Array:
        """Pixels on one slanted line do not read each other, so a whole line is done at once."""
        rows, cols = np.indices(self.image.shape[:2]).reshape(2, -1)
        slow, quick = (rows, cols) if program.scan == "rows" else (cols, rows)
        turns = slow * (self.margin(program) + 1) + quick
        exact = np.empty(self.image.shape)
        past = self.image.astype(np.float64 if program.keeps_fractions else self.image.dtype)
        counts = np.bincount(turns)
        for line in np.split(np.argsort(turns, kind="stable"), np.cumsum(counts[counts > 0])[:-1]):
            at = rows[line], cols[line]
            exact[at] = self.at(program, *at, past)
            past[at] = (
                np.nan_to_num(exact[at]) if program.keeps_fractions else self.stored(program, exact[at])
            )
        return exact

    def _windowed(self, program: Program, rows: Array, cols: Array, past: Array | None) -> Array:
        params, reach = self.params_of(program), self._reach(program)
        border = program.border or self.border
        windows, inside = self._gather(program, rows, cols, past)
        if program.cut:
            return self._by_definition(program, windows, inside | (border != "shrink"))
        if program.overflow:
            down, across = half_sides(self.declared, params)
            part = windows[:, reach - down : reach + down + 1, reach - across : reach + across + 1]
            table = np.moveaxis(part.reshape(len(part), -1, len(planes_of(self.image))), 2, 1)
            values = program.overflow.compute(
                quantize(table.reshape(-1, table.shape[2]), self.image.dtype),
                **self.declared.in_units_of(self.image, params),
            )
            return values.reshape(len(rows), *self.image.shape[2:]).astype(np.float64)
        values = self._at_centres(windows, params)
        cut = np.flatnonzero(~inside.all(axis=(1, 2)))
        if len(cut) and border not in PADDINGS:
            values[cut] = self._shrunk(program, windows[cut], inside[cut], values[cut])
        return values

    def _gather(self, program: Program, rows: Array, cols: Array, past: Array | None) -> tuple[Array, Array]:
        """Each pixel's window, and which of its cells lie inside the picture."""
        (height, width), reach = self.image.shape[:2], self._reach(program)
        offsets, border = np.arange(-reach, reach + 1), program.border or self.border
        rows, cols = rows[:, None, None], cols[:, None, None]
        down, across = rows + program.shift[0] + offsets[:, None], cols + program.shift[1] + offsets
        inside = (down >= 0) & (down < height) & (across >= 0) & (across < width)
        windows = _read(self.image, down, across, border)
        if program.scan and past is not None:
            y, x = _beyond(down, height, border), _beyond(across, width, border)
            done = (
                y * width + x < rows * width + cols
                if program.scan == "rows"
                else x * height + y < cols * height + rows
            )
            done &= ((y >= 0) & (x >= 0) if program.live_border else inside) & ~self.skipped(program, y, x)
            windows = np.where(done if windows.ndim == 3 else done[..., None], past[y, x], windows)
        return windows, inside

    def _at_centres(self, windows: Array, params: Params) -> Array:
        declared, side = self.declared, windows.shape[1]
        if declared.explain and not declared.by_channel and len(windows) <= _FEW:
            # For a few wide windows, one pixel's arithmetic is quicker than a picture's.
            self.seconds += (3e-4 + 1e-6 * windows[0].size) * len(windows)
            values = declared.in_units_of(self.image, params)
            return np.array(
                [
                    declared.explain(PixelContext(each, side // 2, side // 2), **values).value
                    for each in windows
                ]
            )
        return self._run(windows.reshape(-1, *windows.shape[2:]), params)[side // 2 :: side, side // 2]

    def _shrunk(self, program: Program, windows: Array, inside: Array, with_zeros: Array) -> Array:
        """Windows that count the cells inside the picture alone."""
        params, border = self.params_of(program), program.border or self.border
        there = np.broadcast_to(inside if windows.ndim == 3 else inside[..., None], windows.shape)
        if border == "shrink":
            return self._by_definition(program, windows, inside)
        if border == "reweigh":
            weights = self._at_centres(there.astype(np.float64), params)
            return with_zeros / np.where(np.abs(weights) > 1e-12, weights, np.nan)
        if border == "unlike":
            return self._at_centres(np.where(there, windows, _UNLIKE * self.white).astype(np.float32), params)
        values, reach = np.full(with_zeros.shape, np.nan), windows.shape[1] // 2
        for index in np.flatnonzero(inside[:, reach, reach]):  # the filter's own rule
            rows, cols = inside[index, :, reach], inside[index, reach]
            result = self._run(windows[index][rows][:, cols], params)
            values[index] = result[reach - rows.argmax(), reach - cols.argmax()]
        return values

    def _by_definition(self, program: Program, windows: Array, counted: Array) -> Array:
        """Run the reference implementation on one pixel at a time, with windows read as the program reads
        them.
        """
        params = self.params_of(program)
        most, centre = self.declared.reach(params), windows.shape[1] // 2
        arguments = self.declared.in_units_of(self.image, params)
        values = np.empty((len(windows), *self.image.shape[2:]))
        self.seconds += _BY_DEFINITION * values.size

        def window_at(_: Array, __: Any, size: Size, ___: str) -> Array:
            spans = [
                program.cut(side // 2, most) if program.cut else (-(side // 2), side // 2)
                for side in sides(size)
            ]
            part = tuple(slice(centre + first, centre + last + 1) for first, last in spans)
            cells = window[part][counted[index][part]].astype(np.float64)
            if (
                program.middle and cells.size % 2 == 0 < cells.size
            ):  # a copy of that value makes it the median
                return np.append(cells, np.sort(cells)[cells.size // 2 - (program.middle == "lower")])
            return cells if cells.size else np.full(1, np.nan)

        definition = self._reading_with(window_at)
        with np.errstate(all="ignore"):
            for index, *channel in np.ndindex(values.shape):
                window = windows[index, :, :, *channel]
                own = window[centre, centre].astype(self.image.dtype).reshape(1, 1)
                values[index, *channel] = definition(own, **arguments)[0, 0]
        return values

    def _reading_with(self, window_at: Any) -> Any:
        plain: Any = self.declared.plain
        return types.FunctionType(plain.__code__, plain.__globals__ | {"window_at": window_at})

    def _takes_any_window(self) -> bool:
        """Whether the filter is defined for any number of values, as a median is."""
        declared = self.declared
        names = getattr(getattr(declared.plain, "__code__", None), "co_names", ())
        if not (declared.windowed and declared.by_channel and "window_at" in names):
            return False
        try:
            with np.errstate(all="ignore"):
                self._reading_with(lambda *_: np.ones(4))(np.ones((1, 1)), **self.params)
        except ValueError:  # it has a weight for each cell
            return False
        return True


def _beyond(at: Array, length: int, border: str) -> Array:
    """The index that a border rule reads for each of `at`; -1 where it reads none."""
    match border:
        case "edge":
            return at.clip(0, length - 1)
        case "wrap":
            return at % length
        case "symmetric":
            return np.minimum(at % (2 * length), (-1 - at) % (2 * length))
        case "reflect":
            return np.minimum(at % max(2 * length - 2, 1), -at % max(2 * length - 2, 1))
    return np.where((at >= 0) & (at < length), at, -1)


def _read(image: Array, rows: Array, cols: Array, border: str) -> Array:
    rows, cols = _beyond(rows, image.shape[0], border), _beyond(cols, image.shape[1], border)
    values = image[rows, cols]
    values[(rows < 0) | (cols < 0)] = 0
    return values
