from django.contrib.admin.apps import AdminConfig


class StaffConfig(AdminConfig):
    default_site = "lms.staff.site.StaffSite"
