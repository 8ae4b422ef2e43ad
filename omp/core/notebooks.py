"""Executes chapters with papermill, several at a time, each in a kernel and a scratch folder of its own."""

import logging
import os
import re
import signal
import sys
import sysconfig
import threading
import time
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import jupytext
import nbformat
import papermill
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbformat import NotebookNode

from omp.errors import BuildError

NOTEBOOK = "notebook.ipynb"
KERNELSPEC = {"name": "python3", "display_name": "Python 3", "language": "python"}
_MAX_SOCKET_PATH = 100

# After one chapter fails, the kernels still starting are killed. Their complaints would hide the true cause.
logging.getLogger("papermill").addFilter(lambda record: "starting new kernel client" not in str(record.msg))


def read_notebook(source: Path) -> NotebookNode | None:
    """A MyST page as a notebook, or None if it has no code to run."""
    text = source.read_text(encoding="utf-8")
    if not text.startswith("---") or "{code-cell}" not in text:
        return None
    notebook: NotebookNode = jupytext.reads(text, fmt="md:myst")
    notebook.metadata.pop("jupytext", None)
    notebook.metadata["kernelspec"] = nbformat.from_dict(KERNELSPEC)
    return notebook


def kernel_environment(output: Path | None, scratch: Path) -> dict[str, str]:
    """The environment of a chapter's kernel.

    It exports to a build's `output`, finds this installation's `omp` command, keeps to one core, and reads none of
    the user's settings for Matplotlib or IPython.
    """
    # On a new machine Matplotlib announces its font cache on stderr, which would land in a chapter.
    import matplotlib.font_manager  # noqa: F401

    scripts, path = sysconfig.get_path("scripts"), os.environ.get("PATH", "").split(os.pathsep)
    return {
        **os.environ,
        **dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1"),
        "IPYTHONDIR": str(scratch / "ipython"),
        "MATPLOTLIBRC": os.devnull,
        "MPLBACKEND": "module://matplotlib_inline.backend_inline",
        "OMP_EXPORTS": str(output or ""),
        "PATH": os.pathsep.join(dict.fromkeys([scripts, *path])),
        "PYTHONUTF8": "1",
    }


@dataclass(frozen=True)
class Job:
    """One chapter to execute. `folder` receives the executed notebook and the chapter's exports."""

    page: str
    notebook: NotebookNode
    folder: Path


class Executor:
    """Runs jobs in order of submission. The first failure, or an interruption, kills every kernel still at work."""

    def __init__(self, parameters: Mapping[str, Any]) -> None:
        self._parameters = dict(parameters)
        self._kernels: list[AsyncKernelManager] = []
        self._stopping = threading.Event()

    def run(self, jobs: list[Job], workers: int, finished: Callable[[Job, float], None]) -> None:
        """Execute the jobs, calling `finished` with each one and the seconds that it took."""
        with ThreadPoolExecutor(workers) as pool:
            futures = {}
            try:
                for job in jobs:
                    futures[pool.submit(self._execute, job)] = job
                for future in as_completed(futures):
                    finished(futures[future], future.result())
            finally:
                self._stopping.set()
                while not all(future.done() for future in futures):
                    self._kill_kernels()
                    time.sleep(0.05)

    def _kill_kernels(self) -> None:
        for kernel in self._kernels:
            process = getattr(kernel.provisioner, "process", None)
            if process and process.poll() is None:
                with suppress(OSError):
                    if sys.platform == "win32":
                        process.kill()
                    else:
                        os.killpg(process.pid, signal.SIGKILL)  # a kernel leads the group of its own workers

    def _execute(self, job: Job) -> float:
        if self._stopping.is_set():
            return 0.0
        start = time.perf_counter()
        job.folder.mkdir(parents=True)
        with TemporaryDirectory(prefix="omp-", ignore_cleanup_errors=True) as scratch:
            try:
                notebook = papermill.execute_notebook(
                    job.notebook,
                    None,
                    parameters=self._declared(job.notebook),
                    kernel_name="python3",
                    progress_bar=False,
                    request_save_on_cell_execute=False,
                    start_timeout=300,
                    kernel_manager_class=self._kernel_class(Path(scratch), job.folder),
                    shutdown_kernel="immediate",
                    record_timing=False,
                    extra_arguments=["--HistoryManager.enabled=False", "--log-level=ERROR"],
                )
            except papermill.PapermillExecutionError as error:
                traceback = re.sub(r"\x1b\[[\d;]*m", "", "\n".join(error.traceback[1:]))
                raise BuildError(f"{job.page}.md failed: {error.ename}: {error.evalue}\n\n{traceback}") from None
            except RuntimeError as error:
                raise BuildError(f"{job.page}.md failed: {error}") from None
        if any(output.get("ename") == "SystemExit" for cell in notebook.cells for output in cell.get("outputs", [])):
            raise BuildError(f"{job.page}.md failed: a cell called exit, which skips the rest of the chapter")
        save(notebook, job.folder)
        return time.perf_counter() - start

    def _declared(self, notebook: NotebookNode) -> dict[str, Any]:
        """The build's parameters that the chapter's `parameters` cell assigns."""
        source = "\n".join(cell.source for cell in notebook.cells if "parameters" in cell.metadata.get("tags", []))
        return {name: value for name, value in self._parameters.items() if re.search(rf"^{name}\b", source, re.M)}

    def _kernel_class(self, scratch: Path, output: Path) -> type[AsyncKernelManager]:
        kernels, environment = self._kernels, kernel_environment(output, scratch)

        class Kernel(AsyncKernelManager):
            """This interpreter's own kernel, whichever one the user has registered as `python3`."""

            async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
                self.kernel_spec_manager = KernelSpecManager(kernel_dirs=[])
                # Sockets in the scratch folder, so that kernels starting together cannot race for a port.
                if os.name == "posix" and len(os.fsencode(scratch / "kernel-5")) < _MAX_SOCKET_PATH:
                    self.transport, self.ip = "ipc", str(scratch / "kernel")
                (scratch / "work").mkdir()
                kernels.append(self)
                await super().start_kernel(**options, cwd=str(scratch / "work"), env=environment)

        return Kernel


def save(notebook: NotebookNode, folder: Path) -> None:
    """Write an executed chapter, without timings or random cell ids, and with its injected parameters off the page."""
    notebook.metadata.pop("papermill", None)
    for number, cell in enumerate(notebook.cells):
        cell.metadata.pop("papermill", None)
        cell["id"] = f"cell-{number}"
        if "injected-parameters" in cell.metadata.get("tags", []):
            cell.metadata.tags.append("remove-cell")
    nbformat.write(notebook, folder / NOTEBOOK)
