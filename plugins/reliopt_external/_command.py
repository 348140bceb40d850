"""The model that runs a program."""

import errno
import json
import math
import re
import shutil
import sys
from pathlib import Path
from typing import Any, ClassVar, Self

from pydantic import ConfigDict, Field, model_validator

import reliopt
from reliopt_external._faults import want_of_means
from reliopt_external._folder import inside, keep, last_words, read_outputs, require_distinct
from reliopt_external._placeholders import fill
from reliopt_external._processes import STDERR, STDOUT, run


class ProgramFailed(reliopt.RelioptError):
    """The program gave no answer for this design."""

    def __init__(self, message: str, status: int | None = None) -> None:
        super().__init__(message)
        self.status = status


class NoProgram(reliopt.InputError, reliopt.MachineError):
    """The study misnames the program, or this machine lacks it."""


class ProgramOutputs(reliopt.Outputs):
    """Every key of the JSON object that the program writes."""

    model_config = ConfigDict(extra="allow")


class Command(reliopt.Evaluator):
    """Run your own program once for each design; the keys of the JSON that it writes are the outputs."""

    runs_commands: ClassVar[bool] = True

    command: list[str] = Field(
        min_length=1,
        description="The program and its arguments, run with no shell; {{python}} stands for the running "
        "Python, and {{name}} for an input.",
    )
    inputs: dict[str, Any] = Field(
        default={}, description="Values for the program, written to input_file as a JSON object."
    )
    files: list[reliopt.File] = Field(
        default=[], description="Files that the program needs, its own script included; each run gets a copy."
    )
    template: reliopt.File | None = Field(
        default=None,
        description="A text file that is copied, less any .template ending, with each {{name}} or "
        "{{name:format}} replaced by that input.",
    )
    input_file: str = Field(default="input.json", description="Name of the JSON file that holds the inputs.")
    output_file: str = Field(
        default="output.json", description="Name of the JSON file that the program writes."
    )
    environment: dict[str, str] = Field(
        default={}, description="Environment variables to add for the program."
    )
    time_limit: float = reliopt.quantity(
        "s",
        default=86_400.0,
        gt=0,
        le=4e6,
        description="Time after which the program and its children are ended, and the design fails.",
    )

    @model_validator(mode="after")
    def _can_be_prepared(self) -> Self:
        if "python" in self.inputs:
            raise ValueError("inputs: the name 'python' is kept for the running Python")
        for name in (self.input_file, self.output_file):
            if inside(name) != name.removeprefix("./"):
                raise ValueError(f"'{name}' must be a path inside the program's folder, with forward slashes")
        answers = dict.fromkeys([STDOUT, STDERR, inside(self.output_file)])
        require_distinct([*answers, *(name for name, _ in self._contents())])
        self._arguments()
        return self

    def _fill(self, text: str, place: str) -> str:
        return fill(text, {**self.inputs, "python": sys.executable}, place)

    def _arguments(self) -> list[str]:
        arguments = [self._fill(argument, "command") for argument in self.command]
        if not arguments[0] or any("\0" in argument for argument in arguments):
            raise reliopt.InputError(
                "command: the program needs a name, and no argument may hold a zero byte"
            )
        return arguments

    def _contents(self) -> list[tuple[str, bytes]]:
        """The name and the content of each file that the program finds in its folder."""
        for name, value in self.inputs.items():
            try:
                json.dumps(value, allow_nan=False)
            except (TypeError, ValueError):
                raise reliopt.InputError(f"inputs.{name}: JSON cannot hold {value!r:.60}") from None
        contents = [(inside(self.input_file), json.dumps(self.inputs, indent=2).encode("ascii") + b"\n")]
        contents += [(inside(file.name), file.content) for file in self.files]
        if self.template is not None:
            name, content = self.template.name, self.template.content
            if b"\0" in content:
                raise reliopt.InputError(
                    f"{name}: a template must be text in UTF-8 or a code page, not UTF-16"
                )
            # Bytes that are not UTF-8 pass through untouched, and so do line ends.
            text = self._fill(content.decode("utf-8", "surrogateescape"), name)
            contents.append((inside(name.removesuffix(".template")), text.encode("utf-8", "surrogateescape")))
        return contents

    def evaluate(self) -> ProgramOutputs:
        folder = reliopt.work_folder()
        explains_a_failure = False
        try:
            for name, content in self._contents():
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                (folder / name).write_bytes(content)
            (folder / self.output_file).parent.mkdir(parents=True, exist_ok=True)
            return self._run(folder)
        except ProgramFailed as failure:
            if (lack := want_of_means(folder, failure.status)) is not None:
                raise reliopt.MachineError(f"{failure}, and {lack}") from None
            explains_a_failure = True
            said = last_words(folder / STDERR) or last_words(folder / STDOUT)
            cause = f'{failure}, and last said "{said}"' if said else failure
            raise ProgramFailed(f"{cause}; see {keep(folder)}") from None
        finally:
            if not explains_a_failure:
                shutil.rmtree(folder, ignore_errors=True)

    def _run(self, folder: Path) -> ProgramOutputs:
        name, *arguments = self._arguments()
        program = _locate(name, folder, self.environment.get("PATH"))
        # Windows hands a batch file's arguments to its shell, whatever the caller asks.
        if program.lower().endswith((".bat", ".cmd")) and re.search(r'[&|<>^%!"\r\n]', "".join(arguments)):
            raise reliopt.InputError(
                'command: an argument of a batch file cannot hold any of & | < > ^ % ! "'
            )
        try:
            status = run([program, *arguments], folder, self.environment, self.time_limit)
        except OSError as error:
            # Only its arguments depend on the design.
            kind = ProgramFailed if error.errno == errno.E2BIG else reliopt.MachineError
            raise kind(f"the program '{name:.200}' could not be started: {error.strerror}") from None
        if status is None:
            raise ProgramFailed(f"the program was ended at its time_limit of {self.time_limit:g} s")
        if status:
            how = f"exited with status {status}" if status > 0 else f"was ended by signal {-status}"
            raise ProgramFailed(f"the program {how}", status)
        try:
            outputs = read_outputs(folder, self.output_file)
        except ValueError as error:
            raise ProgramFailed(f"the program {error}") from None
        _heed_verdict(outputs.pop("infeasible", None), outputs.pop("infeasible_by", 1.0))
        return ProgramOutputs.model_validate(outputs)


def _locate(name: str, folder: Path, search_path: str | None) -> str:
    """The program's full path: one of the declared files, or else an installed program."""
    declared = folder / inside(name)
    if declared.is_file() and not (Path(name).is_absolute() and Path(name).exists()):
        declared.chmod(0o700)
        return str(declared)
    # Any other relative path would depend on where reliopt was started.
    found = (
        shutil.which(name, path=search_path) if Path(name).is_absolute() or Path(name).name == name else None
    )
    if found is None:
        raise NoProgram(
            f"command: found no program '{name:.200}'; name one on the PATH, give its full path, or list "
            "it in files (each argument is an item of its own in the list)"
        )
    return str(Path(found).absolute())


def _heed_verdict(reason: Any, distance: Any) -> None:
    if not reason:
        return
    if isinstance(distance, bool) or not isinstance(distance, int | float) or not 0 < distance < math.inf:
        raise ProgramFailed(f"the program gave infeasible_by as {distance!r:.60}, expected a number above 0")
    text = reason[:500] if isinstance(reason, str) else "the program found the design infeasible"
    raise reliopt.Infeasible(text, by=float(distance))
