/** `SSLSession`: what a client keeps in order to resume a connection. */
import { defineType, equals, NotImplemented, PyBytes, PyObject } from "../../runtime/index.ts";
import type { Context } from "./context.ts";
import { c, library, Out } from "./library.ts";
import type { Owned } from "./ownership.ts";

export class Session extends PyObject {
  constructor(
    readonly context: Context,
    readonly session: Owned,
  ) {
    super();
  }
}

function idOf({ session }: Session): PyBytes {
  const length = new Out();
  const id = c.SSL_SESSION_get_id(session.address, length.bytes);
  return new PyBytes(library().read(id, length.value));
}

export const sessionType = defineType<Session>({
  name: "_ssl.SSLSession",
  doc: "The state that lets a client resume a connection.",
  layout: Session,
  slots: { eq: (self, other) => (other instanceof Session ? equals(idOf(self), idOf(other)) : NotImplemented) },
  members(type) {
    type.property("id", idOf);
    type.property("time", ({ session }) => c.SSL_SESSION_get_time(session.address));
    type.property("timeout", ({ session }) => c.SSL_SESSION_get_timeout(session.address));
    type.property("ticket_lifetime_hint", ({ session }) => c.SSL_SESSION_get_ticket_lifetime_hint(session.address));
    type.property("has_ticket", ({ session }) => c.SSL_SESSION_has_ticket(session.address) !== 0);
  },
});
