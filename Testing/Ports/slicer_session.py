"""A scene of 3D Slicer with no window, and its logic for command-line modules."""

import ctypes
import os
import subprocess
import time
from pathlib import Path

import slicer
import slicer_core

LIBRARIES = Path(slicer_core.__file__).parent
# Otherwise Slicer gives this whole process the lowest priority, and on a busy machine it starves.
os.environ["SLICER_BACKGROUND_THREAD_PRIORITY"] = "0"


def old_string(text: str) -> ctypes.c_void_p:
    """A std::string of libstdc++'s old kind, which Slicer's libraries take. It is never freed."""
    string = ctypes.c_void_p()
    ctypes.CDLL("libstdc++.so.6")._ZNSsC1EPKcRKSaIcE(ctypes.byref(string), text.encode(), ctypes.byref(ctypes.c_char()))
    return string


def describe(node, program: Path) -> None:
    """Does what Slicer's application does on finding a program, for which Python has no call."""
    xml = subprocess.run([program, "--xml"], capture_output=True, text=True, check=True, timeout=5).stdout
    parser = ctypes.CDLL(LIBRARIES / "third_party.libs/libModuleDescriptionParser.so")
    description_of = ctypes.CDLL(LIBRARIES / "libMRMLCLI.so")._ZN28vtkMRMLCommandLineModuleNode20GetModuleDescriptionEv
    description_of.restype = ctypes.c_void_p
    address = int(node.GetAddressAsString("vtkObject").removeprefix("Addr="), 16)
    description = ctypes.c_void_p(description_of(ctypes.c_void_p(address)))
    parse = parser._ZN23ModuleDescriptionParser5ParseERKSsR17ModuleDescription
    assert parse(ctypes.create_string_buffer(64), ctypes.byref(old_string(xml)), description) == 0
    parser._ZN17ModuleDescription7SetTypeERKSs(description, ctypes.byref(old_string("CommandLineModule")))
    parser._ZN17ModuleDescription9SetTargetERKSs(description, ctypes.byref(old_string(str(program))))


class Session:
    def __init__(self, modules: Path, temporary: Path):
        self.modules = modules
        self.scene = slicer.vtkMRMLScene()
        self.scene.SetCacheManager(slicer.vtkCacheManager())
        self.application = slicer.vtkSlicerApplicationLogic()
        self.application.SetMRMLScene(self.scene)
        self.application.SetTemporaryPath(str(temporary))
        self.application.CreateProcessingThread()
        self.logic = slicer.vtkSlicerCLIModuleLogic()
        self.logic.SetMRMLApplicationLogic(self.application)
        self.logic.SetMRMLScene(self.scene)

    def close(self) -> None:
        self.application.TerminateProcessingThread()

    def add(self, kind: str):
        return self.scene.AddNewNodeByClass(f"vtkMRML{kind}Node")

    def load(self, kind: str, path: Path):
        node = self.add(kind)
        assert self._storage(node, path).ReadData(node)
        return node

    def save(self, node, path: Path) -> Path:
        assert self._storage(node, path).WriteData(node)
        return path

    def prepare(self, module: str, **parameters):
        """The node that holds a run's parameters and status."""
        run = self.scene.AddNode(slicer.vtkMRMLCommandLineModuleNode())
        describe(run, self.modules / module)
        for name, value in parameters.items():
            text = value.GetID() if isinstance(value, slicer.vtkMRMLNode) else str(value)
            run.SetParameterAsString(name, text)
            assert run.GetParameterAsString(name) == text, name
        return run

    def wait(self, run, until=lambda: False) -> None:
        """Stands in for the application's event loop."""
        deadline = time.monotonic() + 600
        while (run.IsBusy() or self.application.GetReadDataQueueSize() > 0) and not until():
            assert time.monotonic() < deadline
            self.application.ProcessModified()
            self.application.ProcessReadData()
            time.sleep(0.002)

    def run(self, module: str, **parameters):
        """Returns the run's node and its output."""
        output = parameters.pop("output", None) or self.add("DiffusionTensorVolume")
        run = self.prepare(module, output=output, **parameters)
        self.logic.ApplyAndWait(run, False)
        self.wait(run)
        return run, output

    def _storage(self, node, path: Path):
        storage = self.scene.AddNode(node.CreateDefaultStorageNode())
        storage.SetFileName(str(path))
        return storage
