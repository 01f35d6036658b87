import { Button } from "@mantine/core";
import { Component, type ReactNode } from "react";
import { toReport } from "../../shared/errors.ts";
import { Notice } from "./notice.tsx";

interface State {
  failure?: string;
}

/** Keeps a fault in one part of the window from taking unsaved work in the others with it. */
export class ErrorBoundary extends Component<{ name: string; children: ReactNode }, State> {
  override state: State = {};

  static getDerivedStateFromError(error: unknown): State {
    return { failure: toReport(error).message };
  }

  override render(): ReactNode {
    if (this.state.failure === undefined) return this.props.children;
    const retry = (
      <Button variant="default" onClick={() => this.setState({ failure: undefined })}>
        Try again
      </Button>
    );
    return (
      <Notice tone="danger" title={`${this.props.name} could not be shown.`} actions={retry}>
        {this.state.failure}
        {"\nThis is a fault in Multidrop. Help > Copy diagnostics gives the details for a report."}
      </Notice>
    );
  }
}
