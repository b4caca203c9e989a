from urllib.parse import urlsplit

import pytest
from hypothesis import given
from hypothesis import strategies as st

from courses.video.players import Video, video_at

ID = "aB3_dE6-gH9"
YOUTUBE = f"https://www.youtube-nocookie.com/embed/{ID}?enablejsapi=1&playsinline=1&rel=0"
VIMEO = "https://player.vimeo.com/video/12345"


@pytest.mark.parametrize(
    ("address", "start"),
    [
        (f"https://www.youtube.com/watch?v={ID}", ""),
        (f" http://YouTube.com/watch?feature=share&v={ID}&list=PL1 ", ""),
        (f"https://m.youtube.com/watch?v={ID}&t=90", "&start=90"),
        (f"https://music.youtube.com/watch?v={ID}&t=90s", "&start=90"),
        (f"https://www.youtube.com/watch?v={ID}#t=1h1m1s", "&start=3661"),
        (f"https://www.youtube-nocookie.com/embed/{ID}?start=90", "&start=90"),
        (f"https://youtube.com/shorts/{ID}?si=tracking", ""),
        (f"https://www.youtube.com/live/{ID}/", ""),
        (f"https://www.youtube.com/v/{ID}?t=soon", ""),
        (f"https://youtu.be/{ID}?t=1m30s", "&start=90"),
    ],
)
def test_youtube_addresses(address, start):
    assert video_at(address) == Video("youtube", YOUTUBE + start)


@pytest.mark.parametrize(
    ("address", "options"),
    [
        ("https://vimeo.com/12345?share=copy", "?dnt=1"),
        ("https://www.vimeo.com/12345/#t=1m30s", "?dnt=1#t=90s"),
        ("https://vimeo.com/12345/0a1b2c3d4e", "?h=0a1b2c3d4e&dnt=1"),
        ("https://vimeo.com/channels/picks/12345", "?dnt=1"),
        ("https://vimeo.com/groups/77/videos/12345", "?dnt=1"),
        ("https://vimeo.com/showcase/77/video/12345", "?dnt=1"),
        ("https://vimeo.com/manage/videos/12345/privacy", "?dnt=1"),
        ("https://vimeo.com/manage/videos/12345/0a1b2c3d4e", "?h=0a1b2c3d4e&dnt=1"),
        ("https://player.vimeo.com/video/12345?h=0a1b2c3d4e&autoplay=1", "?h=0a1b2c3d4e&dnt=1"),
    ],
)
def test_vimeo_addresses(address, options):
    assert video_at(address) == Video("vimeo", VIMEO + options)


@pytest.mark.parametrize(
    ("address", "kind"),
    [
        ("https://cdn.example.org/talk.MP4?signature=1", "file"),
        ("/learn/files/1/talk.webm", "file"),
        ("/learn/files/1/talk.avi", "link"),
        ("http://cdn.example.org/talk.mp4", "link"),
        ("https://example.org/talk", "link"),
        (f"https://youtube.com.example.org/watch?v={ID}", "link"),
        (f"https://youtube.com@example.org/watch?v={ID}", "link"),
        ("https://www.youtube.com/watch?v=short", "link"),
        ("https://www.youtube.com/embed/videoseries?list=PL1", "link"),
        ("https://vimeo.com/showcase/77", "link"),
    ],
)
def test_other_addresses_are_kept_as_they_are(address, kind):
    assert video_at(address) == Video(kind, address)


@pytest.mark.parametrize("address", ["", "javascript:alert(1)//.mp4", "data:video/mp4,x", "//example.org", "https://["])
def test_what_is_no_web_address_is_no_video(address):
    assert video_at(address) is None


@pytest.mark.parametrize(
    ("address", "resumed"),
    [
        (f"https://youtu.be/{ID}?t=5", f"{YOUTUBE}&start=42"),
        ("https://vimeo.com/12345#t=5s", f"{VIMEO}?dnt=1#t=42s"),
        ("https://example.org/a.mp4#t=5", "https://example.org/a.mp4#t=42"),
    ],
)
def test_a_saved_position_wins_over_the_pasted_one(address, resumed):
    assert video_at(address, resume_at=42).url == resumed


@given(st.sampled_from([f"https://youtu.be/{ID}", f"https://youtu.be/{ID}?t=", "https://vimeo.com/1?h="]), st.text())
def test_only_the_two_players_are_ever_framed(start, rest):
    video = video_at(start + rest)
    hosts = {"youtube": "www.youtube-nocookie.com", "vimeo": "player.vimeo.com"}
    assert video.kind not in hosts or urlsplit(video.url).netloc == hosts[video.kind]
