import { Stack, Table, Text } from "@mantine/core";
import type { ReactNode } from "react";
import { describeLineSettings } from "../../../shared/protocols/connection.ts";
import type { SearchWarning } from "../../../shared/search/options.ts";
import { useSearch } from "../../app/search-store.ts";
import { Address } from "../../components/address.tsx";
import { MonitorButton } from "../../components/monitor-button.tsx";
import { Notice } from "../../components/notice.tsx";

export function OtherMasterNotice({ warning: { port, message } }: { warning: SearchWarning }): ReactNode {
  const heard = useSearch((state) => state.result?.heard)?.filter((place) => place.port === port) ?? [];
  const forced = useSearch((state) => state.lastForm?.force);
  return (
    <>
      <Notice tone="warning" title={port}>
        <Stack gap={6} align="flex-start">
          <Text>{message}</Text>
          <MonitorButton port={port} />
          {!forced && <Text size="xs">To search on regardless, tick that under More options.</Text>}
        </Stack>
      </Notice>
      {heard.length > 0 && (
        <Table aria-label="Heard from the other master">
          <Table.Thead>
            <Table.Tr>
              <Table.Th>Address heard</Table.Th>
              <Table.Th>Line settings</Table.Th>
              <Table.Th>Replies</Table.Th>
            </Table.Tr>
          </Table.Thead>
          <Table.Tbody>
            {heard.map((place) => (
              <Table.Tr key={`${place.address} ${describeLineSettings(place)}`}>
                <Table.Td>
                  <Address value={place.address} />
                </Table.Td>
                <Table.Td>{describeLineSettings(place)}</Table.Td>
                <Table.Td>{`${place.replies} of ${place.requests}`}</Table.Td>
              </Table.Tr>
            ))}
          </Table.Tbody>
        </Table>
      )}
    </>
  );
}
