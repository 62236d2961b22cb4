"""What is asked for, with its token kept apart."""

import re
from dataclasses import dataclass, field
from urllib.parse import quote

from ..options import ReadOptions


@dataclass(frozen=True)
class Request:
    file_name: str
    url: str  # with {token} in place of any token, so that it is safe to record
    params: dict[str, str | int] = field(default_factory=dict)
    headers: dict[str, str] = field(default_factory=dict)
    options: ReadOptions = ReadOptions()
    token: str = field(default="", repr=False)
    cure_for_silence: str = ""  # for a server that takes the request and then does not answer

    @property
    def origin(self) -> str:
        return self.url.partition("?")[0] + (f"#{self.file_name}" if self.params or "?" in self.url else "")

    def with_token(self, address: str) -> str:
        return address.replace("{token}", quote(self.token, safe=""))

    def without_token(self, data: bytes) -> bytes:
        """The token may be as it is, or escaped for an address or for JSON."""
        if not self.token:
            return data
        forms = (f"(?:\\\\?{re.escape(sign)}|(?i:%{ord(sign):02x}|\\\\u{ord(sign):04x}))" for sign in self.token)
        data = data.replace(quote(self.token, safe="").encode(), b"{token}")
        return re.sub("".join(forms).encode(), b"{token}", data)
