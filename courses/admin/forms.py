from typing import Any, cast

from django import forms
from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from unfold.widgets import UnfoldAdminFileFieldWidget, UnfoldAdminSelectWidget, UnfoldAdminTextInputWidget

from accounts.models import User
from core.forms import LinesField
from core.sorting import alphabetical
from courses.admin.bunny import UploadPanel
from courses.admin.fields import LengthField, MarkdownField, ResourcesField, Uploading, lines
from courses.authoring.drafts import free_slug
from courses.authoring.lengths import reading_time
from courses.errors import SlugTaken
from courses.models import LEVELS, Course, Lesson, LessonType
from courses.permissions import possible_authors

ONE_A_LINE = _("One on each line.")
MARKDOWN_HELP = _("Markdown: ## Heading, **bold**, *italic*, - list, [text](address). Paste or drop pictures here.")


def connect_editors(form: forms.BaseForm, course_id: Any, lesson_id: Any = None) -> None:
    upload_url = reverse("admin:courses_coursefile_upload", args=[course_id])
    for field in form.fields.values():
        if isinstance(field.widget, Uploading):
            field.widget.upload_url = f"{upload_url}?lesson={lesson_id}" if lesson_id else upload_url
            field.widget.preview_url = reverse("admin:courses_course_markdown")


class NewCourseForm(forms.ModelForm):
    class Meta:
        model = Course
        fields = ["title", "slug", "short_description", "category", "instructor", "price"]
        help_texts = {
            "slug": _("The end of the course's web address. Once it is published, a change breaks saved links."),
            "short_description": _("Shown on the course's card in the catalogue."),
            "category": _("The button beside the list adds a new one."),
            "description": _("The opening lines of the course's page."),
            "price": _("0 makes the course free."),
            "discount_price": _("If given, this is what students pay."),
            "cover": _("A wide JPEG, PNG or WebP picture of up to 5 MB. Without one, a cover is drawn for you."),
            "cover_link": _("A picture elsewhere on the web, used if none is uploaded."),
            "intro_video_url": _("A YouTube or Vimeo address, or that of a video file."),
            "is_featured": _("Shown on the home page."),
        }
        widgets = {"description": lines(3)}
        error_messages = {"slug": {"unique": SlugTaken.default_message}}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["slug"].required = False
        if "currency" not in self.fields:
            self.fields["price"].label = _("Price in %(currency)s") % {"currency": self.instance.currency}
        choices = User.objects.filter(Q(pk__in=possible_authors()) | Q(pk=self.instance.instructor_id)).order_by(
            alphabetical("name")
        )
        cast("forms.ModelChoiceField[User]", self.fields["instructor"]).queryset = choices

    def clean_slug(self) -> str:
        return self.cleaned_data["slug"] or self.instance.slug or free_slug(self.cleaned_data.get("title", ""))


class CourseForm(NewCourseForm):
    long_description = MarkdownField(label=_("Description"), rows=12, help_text=MARKDOWN_HELP)
    level = forms.ChoiceField(label=_("Level"), widget=UnfoldAdminSelectWidget)
    outcomes = LinesField(label=_("What you will learn"), required=False, help_text=ONE_A_LINE, widget=lines())
    prerequisites = LinesField(label=_("Before you start"), required=False, help_text=ONE_A_LINE, widget=lines(3))
    includes = LinesField(label=_("What is included"), required=False, help_text=ONE_A_LINE, widget=lines(3))
    tags = LinesField(label=_("Tags"), required=False, help_text=ONE_A_LINE, widget=lines(3))

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        # A client may have set a level of its own, which has to survive an edit here.
        levels = {self.instance.level: self.instance.level, **LEVELS} if self.instance.level not in LEVELS else LEVELS
        cast(forms.ChoiceField, self.fields["level"]).choices = list(levels.items())
        connect_editors(self, self.instance.pk)


class LessonForm(forms.ModelForm):
    content = MarkdownField(label=_("Text"), rows=22, help_text=MARKDOWN_HELP)
    notes = MarkdownField(label=_("Notes"), rows=6, help_text=_("Shown under the lesson."))
    duration = LengthField(
        label=_("Length"),
        required=False,
        help_text=_("Minutes:seconds. Left empty, an article's is worked out from its text."),
    )
    bunny = forms.Field(
        label=_("Bunny Stream"),
        required=False,
        widget=UploadPanel,
        help_text=_("Private streaming, for long or paid videos."),
    )
    resources = ResourcesField(
        label=_("Resources"), required=False, help_text=_("One on each line: Title | https://example.org/page")
    )

    class Meta:
        model = Lesson
        fields = ["title", "module", "description", "type", "video_url", "is_preview", "is_free"]
        widgets = {
            "description": lines(2),
            "module": UnfoldAdminSelectWidget,
            "video_url": Uploading(UnfoldAdminTextInputWidget(), "address", _("Upload a video"), ".mp4,.webm"),
        }
        help_texts = {
            "video_url": _("A YouTube or Vimeo address, a Bunny Stream id, or upload an MP4 or WebM of up to 100 MB."),
            "is_preview": _("Anyone may open it, and the course's page offers it as a sample."),
            "is_free": _("Anyone may open it without enrolling."),
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        module = cast("forms.ModelChoiceField[Any]", self.fields["module"])
        module.empty_label = None
        module.queryset = self.instance.course.modules.all()
        connect_editors(self, self.instance.course_id, self.instance.pk)
        self.fields["bunny"].widget.lesson = self.instance

    def clean(self) -> None:
        values = self.cleaned_data
        if values.get("duration") == 0 and values.get("type") == LessonType.ARTICLE:
            values["duration"] = reading_time(values.get("content", ""))
            if values["duration"] and "duration" not in self.changed_data:
                self.changed_data.append("duration")


class TitleForm(forms.Form):
    title = forms.CharField(max_length=200)
    type = forms.ChoiceField(choices=LessonType.choices, required=False)


class ImportForm(forms.Form):
    archive = forms.FileField(label=_("Zip file"), widget=UnfoldAdminFileFieldWidget({"accept": ".zip"}))
