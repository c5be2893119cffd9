"""Nipype interfaces: `Fit`, `Smooth`, `Denoise`, `Downsample` and `Resample`.

Each gives `out_file`, and `data_file` where the format keeps its values beside a header. They run in the workflow's
own process, and use no shell. A node runs again when any file that it reads has changed. `Smooth.help()` and the like
list the inputs.
"""

import os
from collections.abc import Callable
from typing import Any

try:
    from nipype import config
    from nipype.interfaces.base import (
        BaseInterfaceInputSpec,
        File,
        InputMultiObject,
        SimpleInterface,
        TraitedSpec,
        isdefined,
        traits,
    )
    from nipype.utils.filemanip import hash_infile, hash_timestamp, md5
except ImportError as error:
    raise ImportError("jdti.nipype needs Nipype: pip install 'jeffreys-dti[nipype]'") from error

from . import __version__, _core, denoise, downsample, fit, resample, save, smooth

__all__ = ["Denoise", "Downsample", "Fit", "Resample", "Smooth"]
#: Of a result with no name given. A workflow would delete the data beside a header, and we write no VTK.
ENDINGS = {".vtk": ".nii.gz", ".nhdr": ".nrrd", ".mhd": ".mha", ".mih": ".mif"}


def _per_axis(kind: Any, desc: str, **more: Any) -> Any:
    return traits.Union(
        kind(), traits.List(kind(), minlen=3, maxlen=3), traits.Tuple(kind(), kind(), kind()), desc=desc, **more
    )


class _FileInputs(BaseInterfaceInputSpec):
    in_file = File(exists=True, mandatory=True, desc="tensors; or for Fit, the scan")
    out_file = File(hash_files=False, desc="the result; by default named after in_file, in the working folder")
    mask_file = File(exists=True, desc="the foreground")
    frame = traits.Enum(*_core.FRAMES, "auto", desc="of the components or directions, in place of the format's custom")
    num_threads = traits.Int(1, usedefault=True, nohash=True, desc="threads to use")

    def get_hashval(self, hash_method: str | None = None) -> tuple[Any, str]:
        """Nipype itself sees neither the file in a spelling such as "fsl:a.mat", nor the data beside a header."""
        listed, value = super().get_hashval(hash_method)
        given = {name: each for name, each in self.get().items() if isdefined(each)}
        files = [name for spelling in given.get("transforms", ()) for name in _core.files_of_transform(spelling)]
        for name in "in_file", "mask_file", "like_file", "dwi_file":
            files += _core.files_of_image(given[name]) if name in given else []
        method = hash_method or config.get("execution", "hash_method")
        digest = hash_timestamp if method.lower() == "timestamp" else hash_infile
        digests = [digest(name) for name in files]
        return [*listed, ("files", digests)], md5(str((value, digests)).encode()).hexdigest()


class _Inputs(_FileInputs):
    floor = traits.Union(traits.Enum("auto"), traits.Float(), desc="eigenvalues under it are raised to it")
    order = traits.Enum(*_core.ORDERS, desc="of the components, in place of detection")


class _TableInputs(BaseInterfaceInputSpec):
    bval_file = File(exists=True, requires=["bvec_file"], desc="the scan's b-values")
    bvec_file = File(exists=True, requires=["bval_file"], desc="its gradient directions, in FSL's frame")
    grad_file = File(exists=True, xor=["bval_file"], desc="or else MRtrix's table")


class _Outputs(TraitedSpec):
    out_file = File(exists=True, desc="the result")
    data_file = File(exists=True, desc="its values, where out_file is only a header; connect it, or it is deleted")


class _Filter(SimpleInterface):
    output_spec = _Outputs
    _function: Callable[..., Any]
    _version = __version__

    def _keywords(self) -> dict[str, Any]:
        given = {name: value for name, value in self.inputs.get().items() if isdefined(value)}
        given["threads"] = given.pop("num_threads")
        return {name.removesuffix("_file"): value for name, value in given.items()}

    def _run_interface(self, runtime: Any) -> Any:
        keywords, function = self._keywords(), type(self)._function
        source = keywords.pop("in")
        stem, ending = os.path.splitext(os.path.basename(source).removesuffix(".gz"))
        ending = ENDINGS.get(ending, ending + ".gz" * source.endswith(".gz"))
        output = os.path.join(runtime.cwd, keywords.pop("out", f"{stem}_{function.__name__}{ending}"))
        save(function(source, **keywords), output, threads=keywords["threads"])
        self._results["out_file"] = output
        for name in set(_core.files_of_image(output)) - {output}:
            self._results["data_file"] = name
        return runtime


class _SmoothInputs(_Inputs):
    sigma = _per_axis(traits.Float, "of Gaussian weights, in mm", xor=["fwhm", "radius"])
    fwhm = _per_axis(traits.Float, "the same, by full width at half maximum", xor=["sigma", "radius"])
    radius = _per_axis(traits.Int, "of a box of equal weights, in voxels", xor=["sigma", "fwhm"])


class Smooth(_Filter):
    """Replaces each tensor by the Jeffreys centroid of its neighbourhood."""

    input_spec = _SmoothInputs
    _function = smooth


class _FitInputs(_FileInputs, _TableInputs):
    max_b = traits.Float(desc="fit only the shells up to this b-value")
    denoise = traits.Bool(desc="then denoise")


class Fit(_Filter):
    """Fits tensors to a scan. Name the table, or Nipype will not see that one beside the scan has changed."""

    input_spec = _FitInputs
    _function = fit


class _DenoiseInputs(_Inputs, _TableInputs):
    strength = traits.Float(desc="multiplies the noise to remove")
    noise = traits.Float(desc="the relative error; by default it is found from the data")
    dwi_file = File(exists=True, desc="the scan that was fitted")


class Denoise(_Filter):
    """Removes noise and keeps edges."""

    input_spec = _DenoiseInputs
    _function = denoise


class _DownsampleInputs(_Inputs):
    factor = _per_axis(traits.Int, "voxels to a block", mandatory=True)
    antialias = traits.Bool(desc="weigh by a Gaussian about the block's centre")
    min_coverage = traits.Float(desc="the fraction of a block that must be foreground")


class Downsample(_Filter):
    """Replaces each block of voxels by its Jeffreys centroid."""

    input_spec = _DownsampleInputs
    _function = downsample


class _ResampleInputs(_Inputs):
    like_file = File(exists=True, xor=["spacing"], desc="an image whose grid the result takes")
    spacing = _per_axis(traits.Float, "of the result, in mm", xor=["like_file"])
    transforms = InputMultiObject(
        traits.Union(File(exists=True), traits.Str()),
        desc="as for jdti resample --transform, the nearest to like_file first",
    )
    interpolation = traits.Enum(*_core.INTERPOLATIONS, desc="the weights")
    reorient = traits.Enum(*_core.REORIENTATIONS, desc="how tensors turn with the transforms")
    antialias = traits.Bool(desc="widen the weights where the result is coarser; the default")


class Resample(_Filter):
    """Moves tensors to another grid, through any transforms."""

    input_spec = _ResampleInputs
    _function = resample
