"""Turning a pasted video address into something that a page can play."""

import re
from dataclasses import dataclass
from typing import Literal
from urllib.parse import SplitResult, parse_qsl, urlencode, urlsplit

from django.conf import settings

from courses.models import FILES_PATH, BunnyVideo, Lesson
from courses.video.bunny.addresses import guid_in
from courses.video.bunny.signing import embed_url

YOUTUBE_HOST = re.compile(r"((www|m|music)\.)?youtube(-nocookie)?\.com")
YOUTUBE_PATH = re.compile(r"/(?:embed|shorts|live|v)/([^/]+)/?")
# "videoseries" and "live_stream" are shaped like ids, but name a playlist and a channel.
YOUTUBE_ID = re.compile(r"(?!videoseries|live_stream)[A-Za-z0-9_-]{11}")
VIMEO_HOST = re.compile(r"((www|player)\.)?vimeo\.com")
VIMEO_PATH = re.compile(
    r"(?:/video|/channels/[^/]+|/groups/[^/]+/videos|/(?:showcase|album)/[^/]+/video|/manage/videos)?"
    r"/(?P<id>[0-9]+)(?:/(?P<hash>[0-9a-f]{6,})|/[a-z]+)?/?"
)
TIME = re.compile(r"(?:([0-9]{1,3})h)?(?:([0-9]{1,4})m)?(?:([0-9]{1,6})(?:\.[0-9]+)?s?)?")
PLAYABLE = (".mp4", ".m4v", ".mov", ".webm", ".ogv")


@dataclass(frozen=True)
class Video:
    #: Also the name of the adapter in player.js that follows it. The last three have none.
    kind: Literal["youtube", "vimeo", "bunny", "file", "link", "preparing", "unavailable"]
    url: str = ""


def lesson_video(lesson: Lesson, *, resume_at: int = 0) -> Video | None:
    """Call it only after the access check: a Bunny Stream video's address comes signed."""
    if (guid := guid_in(lesson.video_url)) is None:
        return video_at(lesson.video_url, resume_at=resume_at, origin=settings.SITE_URL)
    # A video that came with an imported course has no row, and is taken to be ready.
    known = BunnyVideo.objects.filter(guid=guid).values_list("status", flat=True).first()
    url = embed_url(lesson.video_url, resume_at=resume_at)
    if url is None or known == BunnyVideo.Status.FAILED:
        return Video("unavailable")
    return Video("bunny", url) if known in (None, BunnyVideo.Status.READY) else Video("preparing")


def video_at(address: str, *, resume_at: int = 0, origin: str = "") -> Video | None:
    """How to show an address: from `resume_at` seconds, or else from the time that the address names.

    `origin` is that of the page which will follow the player.
    """
    address = address.strip()
    try:
        parts = urlsplit(address)
    except ValueError:
        return None
    is_course_file = address.startswith(FILES_PATH)
    if not is_course_file and parts.scheme not in ("http", "https"):
        return None
    options = dict(parse_qsl(parts.fragment) + parse_qsl(parts.query))
    start = resume_at or _seconds(options.get("t") or options.get("start", ""))
    if embed := _youtube(parts, options, start, origin) or _vimeo(parts, options, start):
        return embed
    # The content security policy lets a page play only its own files and those served over https.
    if parts.path.lower().endswith(PLAYABLE) and parts.scheme != "http":
        return Video("file", address.partition("#")[0] + (f"#t={start}" if start else ""))
    return Video("link", address)


def _youtube(parts: SplitResult, options: dict[str, str], start: int, origin: str) -> Video | None:
    if parts.hostname in ("youtu.be", "www.youtu.be"):
        video_id = parts.path.strip("/")
    elif YOUTUBE_HOST.fullmatch(parts.hostname or ""):
        in_path = YOUTUBE_PATH.fullmatch(parts.path)
        video_id = in_path[1] if in_path else options.get("v", "")
    else:
        return None
    if not YOUTUBE_ID.fullmatch(video_id):
        return None
    given = {name: value for name, value in {"origin": origin, "start": start}.items() if value}
    query = {"enablejsapi": 1, "playsinline": 1, "rel": 0, **given}
    return Video("youtube", f"https://www.youtube-nocookie.com/embed/{video_id}?{urlencode(query)}")


def _vimeo(parts: SplitResult, options: dict[str, str], start: int) -> Video | None:
    found = VIMEO_HOST.fullmatch(parts.hostname or "") and VIMEO_PATH.fullmatch(parts.path)
    if not found:
        return None
    unlisted = found["hash"] or options.get("h")
    query = urlencode({"h": unlisted, "dnt": 1} if unlisted else {"dnt": 1})
    return Video("vimeo", f"https://player.vimeo.com/video/{found['id']}?{query}" + (f"#t={start}s" if start else ""))


def _seconds(time: str) -> int:
    """Read "90", "90s" or "1m30s". Anything else is the beginning."""
    found = TIME.fullmatch(time)
    hours, minutes, seconds = map(int, found.groups("0")) if found else (0, 0, 0)
    return hours * 3600 + minutes * 60 + seconds
