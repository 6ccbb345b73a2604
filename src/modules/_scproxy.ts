/** The proxies in macOS's System Settings, for `urllib`. */
import { loadChunk } from "../host/assets.ts";
import { defineModule, dictFromRecord, PyTuple, strFromText, type Value } from "../runtime/index.ts";

/** The start of each scheme's keys, as in SystemConfiguration's SCSchemaDefinitions.h. */
const SCHEMES = { http: "HTTP", https: "HTTPS", ftp: "FTP", gopher: "Gopher", socks: "SOCKS" };

function readReport(): string {
  return loadChunk<typeof import("../host/darwin/index.ts")>("host/darwin").reportProxies();
}

/** The report nests by indentation. What lies deeper is about single interfaces. */
function setting(report: string, key: string): string | undefined {
  return new RegExp(`^ {2}${key} : (.*)$`, "m").exec(report)?.[1];
}

function proxies(): Value {
  const report = readReport();
  const found = Object.entries(SCHEMES).flatMap(([scheme, prefix]) => {
    const [isEnabled, host, port] = ["Enable", "Proxy", "Port"].map((key) => setting(report, prefix + key));
    return isEnabled === "1" && host ? [[scheme, strFromText(`http://${host}${port ? `:${port}` : ""}`)]] : [];
  });
  return dictFromRecord(Object.fromEntries(found));
}

function bypassSettings(): Value {
  const report = readReport();
  const list = /^ {2}ExceptionsList : <array> \{\n((?: {4}.*\n)*)/m.exec(report)?.[1];
  const hosts = Array.from(list?.matchAll(/ : (.*)/g) ?? [], ([, host]) => strFromText(host));
  const excludesSimple = setting(report, "ExcludeSimpleHostnames") === "1";
  return dictFromRecord({
    exclude_simple: excludesSimple,
    ...(list !== undefined && { exceptions: new PyTuple(hosts) }),
  });
}

export default defineModule("_scproxy", "The system's proxy settings.", (module) => {
  module.function("_get_proxies() -- The proxy for each scheme that has one.", [], proxies);
  module.function("_get_proxy_settings() -- The hosts that are reached without a proxy.", [], bypassSettings);
});
