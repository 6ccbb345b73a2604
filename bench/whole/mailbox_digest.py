"""Writes messages with attachments, parses them back, and summarises them."""

import collections
import email
import email.policy
import email.utils
from email.message import EmailMessage

WORDS = "invoice meeting résumé quarterly naïve schedule review deadline café budget".split()


def compose(number):
    message = EmailMessage()
    message["From"] = email.utils.formataddr((f"Sender {number % 7}", f"sender{number % 7}@example.org"))
    message["To"] = ", ".join(f"team{index}@example.org" for index in range(number % 4 + 1))
    message["Subject"] = " ".join(WORDS[(number + step) % len(WORDS)] for step in range(8))
    message.set_content("\n".join(" ".join(WORDS[line % 5 :]) for line in range(20)))
    message.add_attachment(bytes(range(256)) * 4, maintype="application", subtype="octet-stream", filename=f"{number}.bin")
    return message.as_bytes()


senders, sizes = collections.Counter(), 0
for number in range(120):
    message = email.message_from_bytes(compose(number), policy=email.policy.default)
    senders[message["From"].addresses[0].username] += len(message["To"].addresses)
    sizes += sum(len(part.get_content()) for part in message.walk() if not part.is_multipart())
print(sorted(senders.items()), sizes)
