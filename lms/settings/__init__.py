"""Settings come from the environment or a `.env` file in the working folder: see docs/operators/configuration.md."""

from lms.settings.admin import *
from lms.settings.api import *
from lms.settings.application import *
from lms.settings.channels import *
from lms.settings.security import *
from lms.settings.services import *
from lms.settings.sign_in import *
