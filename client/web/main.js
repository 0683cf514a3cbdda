// The frame of the page: signing in, and the view that the address names.

import { button, element, labelled, note } from "../viewer/dom.js";
import { comparePage } from "./compare_page.js";
import { link } from "./entries.js";
import { jobPage } from "./job_page.js";
import { queuePage } from "./queue_page.js";
import { submitPage } from "./submit_page.js";
import { sweepPage } from "./sweep_page.js";
import { Visit } from "./visit.js";

/** @type {Map<string, (visit: Visit, id: string) => Promise<void>>} */
const pages = new Map([
  ["", queuePage],
  ["submit", submitPage],
  ["job", jobPage],
  ["compare", comparePage],
  ["sweep", sweepPage],
]);

const account = element("span", { class: "account" });
const notice = element("p", { id: "notice", role: "alert" });
/** @type {Visit | null} */
let current = null;

/** Each view gets a new one, so that a late answer to an earlier view changes nothing. */
function newMain() {
  current?.controller.abort();
  document.title = "EpiDiS";
  notice.textContent = "";
  const main = element("main");
  document.querySelector("main")?.replaceWith(main);
  return main;
}

/** @param {string} reason */
function signOut(reason) {
  sessionStorage.removeItem("token");
  account.replaceChildren();
  const token = element("input", { name: "token", type: "password", required: "", autocomplete: "current-password" });
  const form = element("form", { class: "controls" }, labelled("Token", token), element("button", {}, "Sign in"));
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    sessionStorage.setItem("token", token.value.trim().replace(/^EPIDIS_TOKEN=/, ""));
    route();
  });
  const help = note("It is the EPIDIS_TOKEN of your client.env, or one from an admin. Only this tab keeps it.");
  newMain().append(element("h1", {}, "Sign in"), form, help);
  notice.textContent = reason;
  token.focus();
}

/** @param {Visit} visit */
async function identify(visit) {
  visit.caller = await visit.api.call("AccountService/GetCaller");
  const { user } = visit.caller;
  if (user) account.replaceChildren(user.name, button("Sign out", () => signOut("")));
  else signOut("That is a worker's token.");
  return true;
}

/** @param {Visit} visit */
async function show(visit) {
  await visit.repeat(() => identify(visit));
  const [, name = "", id = ""] = location.hash.split("/");
  const page = pages.get(name);
  if (!page) throw new Error("there is no such page");
  await page(visit, id);
}

/** A link may end in "?token=...". A browser sends nothing after the # to a server, and it leaves the address here. */
function takeTokenFromLink() {
  const [place, token] = location.hash.split("?token=");
  if (token === undefined) return;
  sessionStorage.setItem("token", token);
  history.replaceState(null, "", place);
}

function route() {
  takeTokenFromLink();
  const token = sessionStorage.getItem("token");
  if (!token) return signOut("");
  const visit = new Visit(token, newMain(), notice, signOut);
  current = visit;
  show(visit).catch((error) => visit.complain(error));
}

const links = [element("b", {}, "EpiDiS"), link("", "Queue"), link("submit", "New job")];
document.body.append(element("header", {}, element("nav", {}, ...links, account)), notice, element("main"));
addEventListener("hashchange", route);
route();
