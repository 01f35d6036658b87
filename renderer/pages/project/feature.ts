import type { Feature } from "../../app/feature.ts";
import { ProjectTab } from "./project-tab.tsx";
import { ProjectTree } from "./project-tree.tsx";
import { ProjectResident } from "./resident.tsx";
import { SubjectActions, SubjectProblems, useOfflineSubject } from "./subject-parts.tsx";
import { captureModules } from "./work-store.ts";
import "./project.css";

export const feature: Feature = {
  tabs: [{ id: "project", title: "Project", order: 100, component: ProjectTab }],
  treeSection: ProjectTree,
  resident: ProjectResident,
  configurationHeader: SubjectProblems,
  moduleActions: SubjectActions,
  moduleMenu: (module) =>
    module.model ? [{ label: "Copy to project", run: () => captureModules([module], true) }] : [],
  useOfflineSubject,
};
