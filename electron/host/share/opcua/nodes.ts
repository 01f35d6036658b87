import {
  type AddressSpace,
  type INamespace,
  type ISessionContext,
  type UAObject,
  type UAVariable,
  WellKnownRoles,
} from "node-opcua-address-space";
import type { OPCUAServer } from "node-opcua-server";
import { type StatusCode, StatusCodes } from "node-opcua-status-code";
import { PermissionType, Range, type WriteValueOptions } from "node-opcua-types";
import { DataType, Variant } from "node-opcua-variant";
import { nodeName, type Scale, type SharedChannel } from "../../../../shared/tools/share/tree.ts";
import type { Plain, SharedValue, Status } from "../../../../shared/tools/share/values.ts";
import type { ServerSetup, Update, Write } from "../messages.ts";
import { unitInformation } from "./units.ts";
import { fromVariant, toVariant } from "./variants.ts";

const VALUE_ATTRIBUTE = 13;
const LOOK = PermissionType.Browse | PermissionType.Read;
const WRITES_NEED_LOGIN = [
  { roleId: WellKnownRoles.Anonymous, permissions: LOOK },
  { roleId: WellKnownRoles.Operator, permissions: LOOK | PermissionType.Write },
];

type Show = (value: SharedValue, time: Date) => void;

/** The names go in as objects, because the library would take the `1:` of `1:Pump` for a namespace. */
function naming(namespace: INamespace, path: string[]) {
  const name = path.at(-1) as string;
  const browseName = { name, namespaceIndex: namespace.index };
  return { nodeId: `s=${nodeName(...path)}`, browseName, displayName: { text: name } };
}

/** Gives the function that shows a scale. Until it is called, the properties have a bad status. */
function addScale(variable: UAVariable, path: string[], hasRange: boolean): (scale: Scale) => void {
  const property = (name: string, dataType: string, value: object): UAVariable => {
    const node = variable.namespace.addVariable({
      propertyOf: variable,
      nodeId: `s=${nodeName(...path, name)}`,
      browseName: { name, namespaceIndex: 0 },
      typeDefinition: "PropertyType",
      dataType,
      accessLevel: "CurrentRead",
      minimumSamplingInterval: 0,
    });
    node.setValueFromSource({ dataType: DataType.ExtensionObject, value }, StatusCodes.BadWaitingForInitialData);
    return node;
  };
  const units = property("EngineeringUnits", "EUInformation", unitInformation(""));
  const ends = hasRange ? property("EURange", "Range", new Range()) : undefined;
  let shown: Scale | undefined;
  return (scale) => {
    const { unit, range } = scale;
    const [low, high] = range ?? [];
    if (shown?.unit === unit && shown.range?.[0] === low && shown.range?.[1] === high) return;
    units.setValueFromSource({ dataType: DataType.ExtensionObject, value: unitInformation(unit) });
    const status = range ? StatusCodes.Good : StatusCodes.BadNoData;
    ends?.setValueFromSource({ dataType: DataType.ExtensionObject, value: new Range({ low, high }) }, status);
    // Sets the bit that tells a subscriber to read the two again.
    if (shown) (variable as UAVariable & { handle_semantic_changed(): void }).handle_semantic_changed();
    shown = scale;
  };
}

/** In place of the library's own write, which would show the client's value as if the module had reported it. */
function takeWrites(variable: UAVariable, { type }: SharedChannel, write: (value: Plain) => Promise<Status>): void {
  async function run(context: ISessionContext, request: WriteValueOptions): Promise<StatusCode> {
    if (request.attributeId !== VALUE_ATTRIBUTE || !variable.isWritable(context)) return StatusCodes.BadNotWritable;
    if (!variable.isUserWritable(context)) return StatusCodes.BadUserAccessDenied;
    const { value: variant, statusCode } = request.value ?? {};
    if (request.indexRange?.isEmpty() === false || statusCode?.isNotGood()) return StatusCodes.BadWriteNotSupported;
    const value = variant instanceof Variant ? fromVariant(type, variant) : undefined;
    if (value === undefined) return StatusCodes.BadTypeMismatch;
    if (typeof value === "number" && !Number.isFinite(value)) return StatusCodes.BadOutOfRange;
    return StatusCodes[await write(value)];
  }
  variable.writeAttribute = ((
    context: ISessionContext,
    request: WriteValueOptions,
    done?: (error: Error | null, status?: StatusCode) => void,
  ) => {
    const status = run(context, request);
    return done ? void status.then((code) => done(null, code), done) : status;
  }) as UAVariable["writeAttribute"];
}

function addChannel(
  parent: UAObject,
  path: string[],
  channel: SharedChannel,
  { allowWrites, login }: ServerSetup,
  write: (value: Plain) => Promise<Status>,
): Show {
  const { type, access, scale, description, place } = channel;
  const isNumber = type !== "Boolean" && type !== "String";
  const hasRange = place.kind === "ai" || place.kind === "ao" || scale?.range !== undefined;
  const writable = allowWrites && access !== "read";
  const accessLevel = writable ? "CurrentRead | CurrentWrite" : "CurrentRead";
  const variable = parent.namespace.addVariable({
    ...naming(parent.namespace, path),
    componentOf: parent,
    description,
    typeDefinition: hasRange ? "AnalogItemType" : isNumber ? "AnalogUnitType" : "DataItemType",
    dataType: type,
    accessLevel,
    userAccessLevel: accessLevel,
    minimumSamplingInterval: 0,
    ...(writable && login && { rolePermissions: WRITES_NEED_LOGIN }),
  });
  variable.setValueFromSource(new Variant(), StatusCodes.BadWaitingForInitialData);
  takeWrites(variable, channel, write);
  const showScale = isNumber ? addScale(variable, path, hasRange) : undefined;
  if (scale) showScale?.(scale);
  return (shown, time) => {
    if (shown.scale) showScale?.(shown.scale);
    variable.setValueFromSource(toVariant(type, shown.value), StatusCodes[shown.status], time);
  };
}

/** Builds `Objects/<port>/<module>/<channel>`, and gives the function that shows a module's values. */
export function addModules(
  server: OPCUAServer,
  setup: ServerSetup,
  requestWrite: (write: Write) => Promise<Status>,
): (update: Update) => void {
  const addressSpace = server.engine.addressSpace as AddressSpace;
  const namespace = addressSpace.getOwnNamespace();
  const ports = new Map<string, UAObject>();
  const shows = setup.modules.map(({ port, name, description, channels }, module) => {
    const folder =
      ports.get(port) ??
      namespace.addObject({
        ...naming(namespace, [port]),
        organizedBy: addressSpace.rootFolder.objects,
        typeDefinition: "FolderType",
      });
    ports.set(port, folder);
    const parent = namespace.addObject({ ...naming(namespace, [port, name]), organizedBy: folder, description });
    return channels.map((each, channel) =>
      addChannel(parent, [port, name, each.name], each, setup, (value) => requestWrite({ module, channel, value })),
    );
  });
  return ({ module, time, values }) => {
    const date = new Date(time);
    for (const [channel, value] of values.entries()) if (value) shows[module]?.[channel]?.(value, date);
  };
}
