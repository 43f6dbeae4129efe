"""What is compared. The core scores each cell once, and only its numbers are kept."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, NamedTuple

from denoise_core import Array, Progress, support
from denoise_core.support import Candidate, Case, Cell, Draw, Method, Subject
from denoise_files import pairing

from ..blocks import Block, ExactRows, Text, Work
from ..experiment.scene import Scene, Source
from ..experiment.settings import single_filters
from ..server import cache
from ..server.lazy_imports import pd
from .collection import Collection, Member

_SCORING = 3e-8  # seconds a value, for making the noise and scoring the result
_NO_RESULT = "No result was uploaded for this noisy picture."


class Result(NamedTuple):
    """What another tool made of a noisy picture."""

    source: Source
    method: str = ""  # as the user named it
    case: str = ""  # the key of its case, if that was in use when it was uploaded


class Comparison:
    def __init__(self, scene: Scene, others: Sequence[Member] = (), results: Sequence[Result] = ()) -> None:
        self.scene, self.results, experiment = scene, results, scene.experiment
        self.pictures = Collection(scene, others)
        self.subjects = self.pictures.subjects
        self.seeds = list(range(scene.seed, scene.seed + experiment["compare.seeds"]))
        self.levels = experiment.levels(scene.noise.name)
        self.protocol: str = experiment["compare.protocol"]
        self.draw = self.draw_of(scene.noise.name) if scene.adds_noise else Draw()
        self.shown_case = Case(self.pictures.first, self.draw)
        metric = experiment["compare.tune"]
        has_it = self.subjects and (
            metric == "psnr" or all(support.has_ssim(each.clean) for each in self.subjects)
        )
        self.tune: str | None = metric if metric != "off" and has_it else None
        self._csv_labels: dict[str, str] = {}
        self.candidates = self.candidates_of(experiment.methods("compare.filters"))
        self.methods = {each.label: each.method for each in self.candidates[1:]}
        self.chosen_cell: tuple[str, str] = (
            experiment["compare.cell.filter"],
            experiment["compare.cell.column"],
        )

    def candidates_of(self, methods: Iterable[Method]) -> list[Candidate]:
        """Labelled for readers."""
        found = support.candidates_of(methods)
        names = support.names_for_readers(found, bool(self.tune))
        self._csv_labels |= {name: each.label for name, each in zip(names, found, strict=True)}
        return [replace(each, label=name) for name, each in zip(names, found, strict=True)]

    def for_csv(self, table: pd.DataFrame, column: str = "label") -> pd.DataFrame:
        """With the labels that `dc.sweep` gives, which programs may rely on."""
        return table.assign(**{column: [self._csv_labels.get(each, each) for each in table[column]]})

    def showing(self, subject: Subject) -> Comparison:
        """The same, with another of its pictures as the one that is shown."""
        other = copy(self)
        other.shown_case = Case(subject, self.draw)
        vars(other).pop("shown", None)
        return other

    @cached_property
    def shown(self) -> Scene:
        """The first picture of the list, as the tables score it."""
        case, pictures = self.shown_case, self.pictures
        is_main = pictures.member(case.subject) is pictures.main
        if not self.subjects or (is_main and self.draw.protocol != support.PAPER):
            return self.scene
        other = Source(case.subject.name, (member := pictures.member(case.subject)).picture, member.is_sample)
        return self.scene.showing(self.scene.source if is_main else other, case.clean, case.noisy)

    def draw_of(self, noise: str, level: float | None = None, seed: int | None = None) -> Draw:
        """With the page's own level and seed, unless others are given."""
        params = self.scene.experiment.noise_params(noise)
        own_level = params.pop(next(iter(params)))
        levels, seeds = [own_level if level is None else level], [self.scene.seed if seed is None else seed]
        return support.draws_of(noise, levels, seeds, params, self.protocol)[0]

    @cached_property
    def _cases_over_levels(self) -> list[Case]:
        """A seed and a picture at a time, so that whole curves appear early and the spread follows."""
        if not self.scene.adds_noise:
            return [Case(each) for each in self.subjects]
        draws = [[self.draw_of(self.draw.noise, level, seed) for level in self.levels] for seed in self.seeds]
        return [Case(subject, draw) for of_a_seed in draws for subject in self.subjects for draw in of_a_seed]

    @cached_property
    def over_levels(self) -> ScoreGrid:
        """Without added noise, that is the one level of the pairs."""
        return ScoreGrid("This sweep", self, self._cases_over_levels)

    @cached_property
    def at_the_level(self) -> ScoreGrid:
        return ScoreGrid("The ranking", self, [Case(each, self.draw) for each in self.subjects])

    @cached_property
    def over_noises(self) -> ScoreGrid:
        """The chosen noises against the chosen filters, each with its own settings."""
        experiment = self.scene.experiment
        texts = dict.fromkeys([*experiment["compare.filters"], *single_filters() * experiment["compare.all"]])
        draws = list(map(self.draw_of, experiment["compare.noises"]))
        cases = [Case(subject, draw) for subject in self.subjects for draw in draws]
        return ScoreGrid("The heat map", self, cases, self.candidates_of(map(Method.parse, texts)))

    @cached_property
    def noisy_files(self) -> dict[str, Case]:
        """Each noisy picture that a result can be made from, by its file's name without the extension."""
        stems = self.pictures.stems()
        cases = [
            self.shown_case,
            *(Case(each, self.draw) for each in self.subjects),
            *self._cases_over_levels,
        ]
        return {f"{stems[each.subject]}_{each.draw.tag or 'noisy'}": each for each in cases}

    @cached_property
    def outside(self) -> dict[str, dict[str, Result]]:
        """By label and then by the key of their case: the results that belong to this comparison."""
        found: dict[str, dict[str, Result]] = {}
        cases = self.noisy_files if self.results else {}
        find, keys = pairing.origin_finder(cases), {each.key for each in cases.values()}
        for result in self.results:
            stem, other_words = (not result.case and find(result.source.name)) or ("", "")
            if (key := result.case or (stem and cases[stem].key)) in keys:
                label = f"Outside: {result.method or other_words or 'result'}"
                labels = support.distinct([label] * len(self.results))
                found.setdefault(next(each for each in labels if key not in found.get(each, ())), {})[key] = (
                    result
                )
        return found

    @cached_property
    def outside_candidates(self) -> list[Candidate]:
        return [Candidate(label, results=partial(self.outside_result, label)) for label in self.outside]

    def key_of(self, cell: Cell) -> str:
        result = cell.candidate.results and self.outside[cell.candidate.label].get(cell.case.key)
        return cell.key + (result.source.token.hex if result else "")

    def score(self, cell: Cell, progress: Progress | None) -> dict[str, Any]:
        return cache.get_or_compute(self.key_of(cell), partial(cell.scores, progress), progress)

    def seconds(self, cell: Cell) -> float:
        pixels, method = cell.case.subject.clean, cell.candidate.method
        runs = max(support.trial_count(method.name) / 2, 1) if cell.tune and method.steps else 1
        return runs * (method.expected_seconds(pixels.shape) + _SCORING * pixels.size)

    @property
    def exact_for_the_first(self) -> ExactRows:
        """For the report's table of settings: the picture that is shown."""
        remarks = [support.PROTOCOLS[self.protocol]] * (self.draw.protocol == support.PAPER)
        remarks += (
            [f"Each filter is tuned for {self.tune.upper()} with the clean picture."] if self.tune else []
        )
        if (
            member := self.pictures.member(self.shown_case.subject)
        ).region and member is not self.pictures.main:
            remarks.append(f"Only the middle of {member.name} is used.")
        return [*self.shown.setting["Picture"], *[("Protocol", " ".join(remarks))] * bool(remarks)]

    @property
    def pictures_in_words(self) -> str:
        count = len(self.subjects)
        return f"{count} pictures" if count > 1 else self.shown.source.in_words

    def results_beyond(self, cases: Sequence[Case]) -> list[str]:
        """The names of the outside results that belong to this comparison, but to none of `cases`."""
        keys = {each.key for each in cases}
        return [
            each.source.name for own in self.outside.values() for key, each in own.items() if key not in keys
        ]

    def outside_result(self, label: str, case: Case) -> Array:
        if not (result := self.outside[label].get(case.key)):
            raise ValueError(_NO_RESULT)
        try:
            return self.pictures.as_result(result.source, case)
        except ValueError as error:
            raise ValueError(f"{result.source.name}: {error}") from None


class ScoreGrid:
    """Every method on some noisy pictures. By default, outside methods join if they have one of them."""

    def __init__(
        self, name: str, comparison: Comparison, cases: list[Case], candidates: Sequence[Candidate] = ()
    ) -> None:
        self.name, self.cases, self._comparison = name, cases, comparison
        self.candidates = list(candidates) or comparison.candidates + [
            each
            for each in comparison.outside_candidates
            if any(case.key in comparison.outside[each.label] for case in cases)
        ]

    def cells(self) -> Iterator[Cell]:
        return support.cells_of(self.cases, self.candidates, self._comparison.tune)

    def work(self, show: Callable[[pd.DataFrame], Block] | None = None) -> Work[pd.DataFrame]:
        """Its result is the rows that `dc.sweep` gives for these cells."""
        comparison = self._comparison
        keys = {comparison.key_of(cell): cell for cell in self.cells()}
        count, finished = len(self.cases) * len(self.candidates), dict[int, dict[str, Any]]()

        def compute(progress: Progress | None) -> pd.DataFrame:
            return pd.DataFrame(
                support.rows_of(self.cells(), count, progress, score=comparison.score, finished=finished)
            )

        def so_far() -> pd.DataFrame | None:
            """Only the noisy pictures that every method has had, so that a draft is fair to all."""
            whole = len(finished) // len(self.candidates) * len(self.candidates)
            return pd.DataFrame(list(finished.values())[:whole]) if whole else None

        seconds = sum(comparison.seconds(cell) for key, cell in keys.items() if not cache.has(key))
        return Work(self.name, cache.digest(list(keys)), seconds, compute, show, so_far)

    def cautions(self, rows: pd.DataFrame) -> Iterator[Text]:
        """What failed, and each outside result that is only assumed to belong here."""
        errors = rows["error"].dropna().unique() if "error" in rows else []
        yield from [Text(error, "error") for error in errors if error != _NO_RESULT][:3]
        keys, outside = {each.key for each in self.cases}, self._comparison.outside
        results = (each for label in rows["label"].unique() for each in outside.get(label, {}).values())
        if assumed := [
            each.source.name
            for each in results
            if each.case in keys and self._comparison.draw.tag and not pairing.names_a_draw(each.source.name)
        ]:
            yield Text(
                f"The name of {support.few_of(assumed)} does not say from which noisy picture it was made. "
                "It is scored at the level and seed that were set when you uploaded it, which may be wrong. "
                "Keep the noisy picture's name to be sure.",
                "warning",
            )
