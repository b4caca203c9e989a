"""The college's intake, as its registrar would upload it: two rows have errors, and one awaits its owner's word."""

from django.core.files.uploadedfile import SimpleUploadedFile

from accounts.models import User
from institutions.imports import runs
from institutions.models import Import, Institution
from lms.management.demo.cast import Cast
from lms.management.demo.college import DOMAIN

INTAKE = f"""Sample College: new students

Roll No;First name;Surname;E-mail;Batch
00101;Ana;Muestra;ana@{DOMAIN};Computing, first year
00102;Björn;Exempel;bjorn@{DOMAIN};Computing, first year
00103;Chloé;Exemple;chloe@{DOMAIN};Physics, first year
00104;Dev;Namuna;;Physics, first year
00105;Emre;Örnek;emre@{DOMAIN};Physics, first year
00105;Fay;Sample;fay@{DOMAIN};Physics, first year
00106;Paola;E.;paola.esempio@example.org;Physics, first year
"""


def seed(cast: Cast) -> None:
    college, dean = Institution.objects.get(domains__name=DOMAIN), User.objects.get(email=f"dean@{DOMAIN}")
    runs.import_now(Import.Kind.ROSTER, college, SimpleUploadedFile("new-students.csv", INTAKE.encode()), actor=dean)
    cast.person("Ana Muestra", f"ana@{DOMAIN}")
    cast.sign_ins["Yet to join, with id 00101"] = f"ana@{DOMAIN}"
