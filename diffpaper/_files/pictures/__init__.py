"""From an image file to particles. The way is: file → ink → particles.

image       the formats, and how each is decoded to ink. A new format goes here.
exif        turning a photo upright
ink         what ink is
particles   from ink to particles: scaling, and then a threshold or dithering
outcome     whether the particles still show the picture, and the advice if they do not
doubts      reasons to doubt the cut that was chosen
greys       the statistics behind the cut and the doubts
labels      how a label image is told from other pictures
"""

from .image import ONE_PAGE, read_image
from .ink import FULL, Ink
from .outcome import find_fault
from .particles import Reading, Shape, scaled, share_of

__all__ = ["FULL", "Ink", "ONE_PAGE", "Reading", "Shape", "find_fault", "read_image", "scaled", "share_of"]
