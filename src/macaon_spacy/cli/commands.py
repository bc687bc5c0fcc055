"""What each command takes and does."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

from macaon_spacy.cli.arguments import add_files, add_settings, add_version, given
from macaon_spacy.cli.batch import Batch
from macaon_spacy.stages.settings import STAGES

if TYPE_CHECKING:
    from macaon_spacy.stages.stage import Stage


class Command(NamedTuple):
    summary: str
    configure: Callable[[ArgumentParser], None]
    run: Callable[[str, Namespace], int]


def _ready(name: str, settings: dict[str, Any]) -> "Stage":
    """With its tables open, so that a bad rule file is reported once, before any input is read."""
    from macaon_spacy.stages.profiles import STAGE_CLASSES

    stage = STAGE_CLASSES[name](**settings)
    for table in stage.tables:
        stage.resource(table)
    return stage


def _profile(name: str) -> dict[str, dict[str, Any]]:
    from macaon_spacy.stages.profiles import profile_settings

    return profile_settings(name)


def _add_profile(parser: ArgumentParser) -> None:
    parser.add_argument("--profile", default="text", help="text (the default) or speech")


def _configure_annotate(parser: ArgumentParser) -> None:
    _add_profile(parser)
    add_settings(parser, STAGES["maca_tagger"].settings)
    add_settings(parser, (each for each in STAGES["maca_lexer"].settings if each.name == "entries"))
    parser.add_argument("--chunk-rules", help="a rule file for the chunker")
    add_files(parser)


def _annotate(program: str, arguments: Namespace) -> int:
    stages = []
    for name, settings in _profile(arguments.profile).items():
        names = {setting.name for setting in STAGES[name].settings}
        settings |= given(arguments, names if name == "maca_tagger" else names - {"nbest", "beam"})
        stages.append(_ready(name, settings | ({"rules": arguments.chunk_rules} if name == "maca_chunker" else {})))
    return Batch(program, arguments).run(stages)


def _converter(summary: str, source: str | None = None, target: str | None = None) -> Command:
    return Command(
        summary,
        lambda parser: add_files(parser, source, target),
        lambda program, arguments: Batch(program, arguments).run([]),
    )


SUBCOMMANDS = {
    "annotate": Command("run a profile's stages on texts or lattices", _configure_annotate, _annotate),
    "convert": _converter("convert between formats"),
}


def execute(program: str, words: list[str]) -> int:
    parser = ArgumentParser(prog=program, description="French NLP over word lattices.", allow_abbrev=False)
    add_version(parser)
    choices = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, each in SUBCOMMANDS.items():
        choices.add_parser(name, help=each.summary, add_help=False)
    name = parser.parse_args(words[:1]).command
    return _run(SUBCOMMANDS[name], f"{program} {name}", words[1:])


def _run(command: Command, program: str, words: list[str]) -> int:
    parser = ArgumentParser(prog=program, description=command.summary, allow_abbrev=False)
    command.configure(parser)
    return command.run(program, parser.parse_intermixed_args(words))
