import { download, element, note } from "../viewer/dom.js";
import { reportView } from "../viewer/report_view.js";
import { hasCode, sentenceOf } from "./api.js";
import { hasEnded, link, showHeading } from "./entries.js";
import { LiveView } from "./live_view.js";
import { zip } from "./zip.js";

/** @typedef {import("./api_types").Job} Job */
/** @typedef {import("./visit.js").Visit} Visit */

/**
 * Only the data of the report are used. Its script came from a worker, and must not run beside the user's token.
 * @type {(html: string) => import("../viewer/model").Report}
 */
function dataOf(html) {
  const opening = "<script type=\"application/json\" id=\"data\">";
  const start = html.indexOf(opening) + opening.length;
  return JSON.parse(html.slice(start, html.indexOf("<", start)));
}

/** @type {(visit: Visit, id: string, names: string[]) => HTMLElement} */
function downloads(visit, id, names) {
  const all = visit.button("All files as ZIP", async () => {
    const files = [];
    for (const name of names) {
      /** @type {Blob[]} */
      const read = [];
      await visit.repeat(async () => read.push(await visit.api.file(id, name)) > 0);
      files.push({ name, content: read[0] });
    }
    download(await zip(files), `epidis-${id}.zip`);
  });
  // ParaView's files refer to each other, so they come only together.
  const singles = names
    .filter((name) => !/\.(vt.|pvd)$/.test(name))
    .map((name) => visit.button(name, async () => download(await visit.api.file(id, name), name)));
  return element("div", { id: "downloads", class: "controls" }, "Download", all, ...singles);
}

/** @type {(visit: Visit, id: string) => Promise<Node[]>} */
async function results(visit, id) {
  const listed = await visit.api.call("JobService/GetResults", { job_id: id }).catch((error) => {
    if (!hasCode(error, "FAILED_PRECONDITION")) throw error;
    return sentenceOf(error);
  });
  if (typeof listed === "string") return [note(listed)];
  const names = listed.files.map(({ name }) => name);
  const buttons = downloads(visit, id, names);
  if (!names.includes("report.html")) return [buttons, note("The results have no report.")];
  return [buttons, await reportView(dataOf(await (await visit.api.file(id, "report.html")).text()))];
}

/** @type {(visit: Visit, id: string) => Promise<void>} */
export async function jobPage(visit, id) {
  const { api, main } = visit;
  const first = await api.call("JobService/GetJob", { job_id: id, include_spec: true });
  const heading = showHeading(visit, "job", first);
  const reason = element("p", { id: "reason" }, first.reason);
  const live = new LiveView(api, first.spec?.output?.project_on || "");
  const body = element("div", {}, hasEnded(first) ? note("Loading the results…") : live.element);
  const sweep = first.sweep_id;
  main.append(sweep && element("p", {}, "Part of ", link(`sweep/${sweep}`, `sweep ${sweep}`)), reason, body);

  await visit.repeat(async () => {
    const job = await api.call("JobService/GetJob", { job_id: id });
    heading.show(job);
    reason.textContent = job.stall || job.reason;
    if (hasEnded(job)) body.replaceChildren(...(await results(visit, id)));
    else await live.update(job);
    return hasEnded(job);
  });
}
